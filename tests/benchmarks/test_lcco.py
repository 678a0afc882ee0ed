import pytest

from benchmarks.lcco.__main__ import main


@pytest.mark.parametrize(("peer", "package"), [("ipopt", "casadi"), ("clarabel", "cvxpy")])
def test_a_peer_agrees_with_ipmpy(peer, package, capsys):
    pytest.importorskip(package)
    main(["fisher_market-10", "risk_parity-20", "--peers", peer])
    assert capsys.readouterr().out.count("2 of 2 right") == 2
