"""The steps of a shift-reduce derivation, for people to read."""

from typing import Any

from workbench.trees.tree import Tree


def shift_reduce(tree: Tree) -> list[dict[str, Any]]:
    """The stack and buffer at each step of the bottom-up derivation of a tree, and what is done."""
    stack = list[str]()
    buffer = [node.word for node in tree.nodes() if node.word]
    steps = list[dict[str, Any]]()

    def record(action: str) -> None:
        steps.append(
            {
                "step": len(steps) + 1,
                "stack": " ".join(stack),
                "buffer": " ".join(buffer),
                "action": action,
            }
        )

    def derive(node: Tree) -> None:
        height = len(stack)
        if node.word:
            record("shift")
            stack.append(buffer.pop(0))
        for child in node.children:
            derive(child)
        if symbol := node.label.category:
            record(f"reduce {symbol} → {' '.join(stack[height:]) or 'ε'}")
            stack[height:] = [symbol]

    derive(tree)
    record("accept")
    return steps
