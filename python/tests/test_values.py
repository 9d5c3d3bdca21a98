"""The package's exceptions and results behave as Python's own do."""

import copy
import pickle
from concurrent.futures import ProcessPoolExecutor
from types import MappingProxyType

import pytest

from countersign import Approval, Caller, Intent, Refusal, Robot

COPIERS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_refusal_has_all_its_fields(copier):
    refusal = Refusal(403, "approval_required", "Ask first.", {"id": "req_1"}, "2")
    refusal.add_note("While deploying")
    copied = copier(refusal)
    assert (type(copied), str(copied), copied.args) == (Refusal, "Ask first.", ("Ask first.",))
    assert vars(copied) == vars(refusal)


def test_the_repr_of_a_refusal_names_its_code_and_not_its_link():
    refusal = Refusal(403, "approval_required", "Ask first.", {"url": "/approve/req_1#ticket"})
    assert repr(refusal) == "Refusal(403, 'approval_required', 'Ask first.')"


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_result_is_equal_and_has_the_same_hash(copier):
    intent = Intent("refund", 7, MappingProxyType({"lines": [1]}))
    values = [Caller(1, None, "one"), Intent("refund", 7), intent, Approval(intent, "req_1", [{"id": "usr_ops"}])]
    assert len({*values, *map(copier, values)}) == len(values)


def test_a_refusal_leaves_a_pool_of_processes_working():
    robot = Robot("http://auth.invalid", "cskey_1")
    with ProcessPoolExecutor(1) as pool:
        assert pool.submit(robot.wait_for_approval, Intent("refund")).exception().error == "misconfigured"
        assert pool.submit(abs, -1).result() == 1
