"""The graph parser whose arcs may cross. All but its search is in graphs/."""
