"""Plans, jobs, run folders, tuning and the cluster."""
