"""A Django application with sessions of its own. Run it with `python app.py`."""

import os
import secrets
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command

HERE = Path(__file__).parent

settings.configure(
    SECRET_KEY=secrets.token_hex(),
    ALLOWED_HOSTS=["localhost", "127.0.0.1"],
    ROOT_URLCONF="views",
    LOGIN_URL="/login/",
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": os.getenv("DATABASE", HERE / "db.sqlite3")}},
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [HERE / "templates"]}],
)
django.setup()

if __name__ == "__main__":
    from django.contrib.auth.models import Group, User

    call_command("migrate", verbosity=0)
    if not User.objects.exists():
        User.objects.create_user("sam", "sam@example.com", "lantern mosaic tide")
        Group.objects.bulk_create(Group(name=name) for name in ("apollo", "borealis", "cascade"))
    call_command("runserver", os.getenv("PORT", "8000"), "--noreload")
