import matplotlib as mpl
from IPython.core.interactiveshell import InteractiveShell


def test_sympys_own_gamma_in_a_formula_is_explained_once(capsys):
    shell = InteractiveShell.instance()
    try:
        with mpl.rc_context():
            shell.run_cell("import sympy as sp, epilib as ep; ep.setup(); ep.setup()")
            shell.run_cell("1 + 'one'")
            assert "declare yours" not in capsys.readouterr().out
            shell.run_cell("sp.gamma * sp.Symbol('I')")
            assert capsys.readouterr().out.count("declare yours") == 1
    finally:
        InteractiveShell.clear_instance()
