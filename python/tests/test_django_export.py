"""`countersign import` on what real Django dumps."""

import os
import subprocess
import sys

from conftest import BINARY

PASSWORD = "an old pássword"
SETTINGS = """
SECRET_KEY = "only for this test"
INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}
"""
USERS = f"""
User.objects.create_superuser("ann", "ann@example.com", "{PASSWORD}")
User.objects.create_user("ben", "ben@example.com", "{PASSWORD}", is_active=False)
User.objects.create_user("cat", "cat@example.com")
"""


def test_its_users_sign_in_with_their_passwords_unless_they_were_shut_out(dev, tmp_path):
    (tmp_path / "settings.py").write_text(SETTINGS)
    for arguments in ["migrate"], ["shell", "--command", USERS], ["dumpdata", "--output", "dump.json"]:
        command = [sys.executable, "-m", "django", *arguments]
        subprocess.run(command, cwd=tmp_path, env={**os.environ, "DJANGO_SETTINGS_MODULE": "settings"}, check=True)
    said = subprocess.check_output([BINARY, "import", tmp_path / "dump.json"], env=dev.env, text=True)
    assert said.startswith("Created: 3 (with a password: 2, with an authenticator: 0, admins: 0).")

    def sign_in(name):
        return dev.http.post("/api/v1/auth/login", json={"email": f"{name}@example.com", "password": PASSWORD}).json()

    assert sign_in("ann")["admin"]["role"] == "user"
    assert [sign_in("ben")["error"], sign_in("cat")["error"]] == ["account_deactivated", "invalid_credentials"]
