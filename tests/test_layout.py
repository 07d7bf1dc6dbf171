"""Rules about the package as a whole."""

import ast

LAYERS = ["data", "signal", "models", "evaluation", "plots", "report", "runner"]


def test_imports_point_one_way(checkout):
    upward = []
    for level, layer in enumerate(LAYERS):
        forbidden = tuple(f"ecglib.{above}" for above in LAYERS[level + 1 :])
        for path in (checkout.root / "ecglib" / layer).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                    names = [prefix + alias.name for alias in node.names]
                    upward += [(path.name, name) for name in names if name.startswith(forbidden)]
    assert upward == []


def test_importing_ecglib_does_not_load_keras(python):
    code = (
        "import sys; from ecglib import leakage_audit; print({'keras', 'jax'} & set(sys.modules))"
    )
    assert python("-c", code).stdout.strip() == "set()"
