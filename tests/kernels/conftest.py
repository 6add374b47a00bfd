import pytest


@pytest.fixture(params=["vector-c", "scalar-c", "numpy"])
def backend(request, monkeypatch, tool):
    """Kernels made in the test use this back end for arrays of any size."""
    from deriv.kernels import evaluator, kernel

    if request.param != "numpy":
        tool("cc")
    monkeypatch.setenv("DERIV_BACKEND", request.param)
    monkeypatch.setattr(evaluator, "COMPILE_FROM", 2)
    monkeypatch.setattr(kernel, "_evaluator", evaluator.Evaluator)
    if (found := kernel.kernel("x", "x").compile()) != request.param:
        tool(f"a compiler for {request.param} (only {found} works)")
    return request.param
