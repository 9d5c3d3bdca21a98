"""The package as an adopter gets it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1]
CHECK = """
import pathlib, countersign
assert pathlib.Path(countersign.__file__).with_name("py.typed").exists()
from countersign._trip import returning
assert "sessionStorage" in returning().body
try:
    countersign.Countersign().guard(countersign.Caller(1, "sam@example.com", "one"), countersign.Intent("refund"))
except countersign.Refusal as refusal:
    print(refusal.error)
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_and_works_with_nothing_else(dev, tmp_path, source):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    shutil.copytree(PACKAGE, tmp_path / "repository/python")
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", "repository/python")
        [requirement] = (tmp_path / "dist").iterdir()
    else:
        git = "git", "-C", "repository", "-c", "user.name=Test", "-c", "user.email=test@example.com"
        for arguments in ["init"], ["add", "."], ["commit", "-m", "A copy"]:
            run(*git, *arguments)
        requirement = f"countersign @ git+file://localhost{tmp_path}/repository#subdirectory=python"
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--target", "site", requirement)
    shutil.rmtree(tmp_path / "repository")
    # Without the standard `site`, only what was just installed can be imported.
    assert run(sys.executable, "-S", "-c", f"import sys; sys.path.append('site'){CHECK}") == "approval_required\n"
