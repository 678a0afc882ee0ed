"""optlang's tests of an interface, run from the installed package.

Its wheel leaves out their data, the E. coli core model, so that is rebuilt from COBRApy's copy.
The tests that optlang leaves abstract look inside a solver; test_optlang.py stands for them.
"""

import json

import pytest

optlang = pytest.importorskip("optlang")

from optlang.tests import abstract_test_cases as suite  # noqa: E402

from ipmpy.interfaces import optlang as interface  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:Cloning with LP")

WITH_INTEGERS = [
    "test_implicitly_convert_milp_to_lp",
    "test_integer_batch_duals",
    "test_integer_constraint_dual",
    "test_integer_variable_dual",
    "test_binary_variables",
]
WITHOUT_DATA = ["test_optimize_milp", "test_magic"]  # the second is a placeholder


@pytest.fixture(scope="module", autouse=True)
def core_model(textbook, tmp_path_factory):
    glpk = optlang.glpk_interface
    first = {"Biomass_Ecoli_core": "R_Biomass_Ecoli_core_w_GAM", "PGK": "R_PGK"}
    fluxes = {
        reaction: glpk.Variable(
            first.get(reaction.id, f"R_{reaction.id}"),
            lb=reaction.lower_bound,
            ub=reaction.upper_bound,
        )
        for reaction in sorted(textbook.reactions, key=lambda each: (each.id not in first, each.id))
    }
    balances = [
        glpk.Constraint(
            sum(each.get_coefficient(species) * fluxes[each] for each in species.reactions),
            lb=0,
            ub=0,
            name=f"M_{species.id.replace('__', '_')}",
        )
        for species in textbook.metabolites
    ]
    variables = list(fluxes.values())
    model = glpk.Model(None, glpk.Objective(variables[0]), variables, balances)
    path = tmp_path_factory.mktemp("optlang") / "model.json"
    path.write_text(json.dumps(model.to_json()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(suite, "TESTMODELPATH", str(path))
        yield


def refused(original):
    def test(self):
        with pytest.raises(ValueError, match="continuous models only"):
            original(self)

    return test


def for_ipmpy(case, **members):
    members |= dict.fromkeys({*case.__abstractmethods__, *WITHOUT_DATA} - members.keys())
    members |= {name: refused(getattr(case, name)) for name in WITH_INTEGERS if name in vars(case)}
    return type(case)(case.__name__, (case,), members | {"interface": interface})


TestVariable = for_ipmpy(suite.AbstractVariableTestCase)
TestConstraint = for_ipmpy(suite.AbstractConstraintTestCase)
TestObjective = for_ipmpy(suite.AbstractObjectiveTestCase, setUp=suite.AbstractModelTestCase.setUp)
TestModel = for_ipmpy(suite.AbstractModelTestCase)
TestConfiguration = for_ipmpy(suite.AbstractConfigurationTestCase)
