"""One parser that takes actions on a stack, and the transition systems that it can follow."""
