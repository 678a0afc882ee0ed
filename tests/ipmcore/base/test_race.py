from itertools import combinations

import pytest
from ipmcore.base.race import Race


def outcome(outlooks, analysis, allowance, turns):
    """Interleave the two sides. The main method takes the steps at the places in `turns`."""
    race, outlooks, charges, spent = Race(), [*outlooks, None], [*analysis, None], 0
    race.begin()
    for turn in range(len(outlooks) + len(charges)):
        if turn in turns:
            charge = charges.pop(0)
            spent += charge or 0
            if charge is None:
                race.allow(allowance, spent)
            if race.is_won(spent):
                return True
        elif outlooks:
            outlook = outlooks.pop(0)
            if outlook is None or not race.goes_on(outlook):
                race.end(outlook is None)
                outlooks.clear()
    return race.is_won(spent)


@pytest.mark.parametrize(
    ("outlooks", "allowance", "wins"),
    [([1, 2, 3], 9, True), ([1, 2, 3], 0, True), ([1, 8, 3], 7, False), ([1, 8, 3], 8, True)],
)
def test_the_winner_does_not_depend_on_the_schedule(outlooks, allowance, wins):
    for turns in combinations(range(7), 3):
        assert outcome(outlooks, [2, 2], allowance, turns) == wins
