"""What a variant string means: its kind of model, and the values of that kind's options."""
