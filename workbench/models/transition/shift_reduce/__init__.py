"""A lexicalized shift-reduce parser (Zhang and Clark 2009; Zhu and others 2013)."""
