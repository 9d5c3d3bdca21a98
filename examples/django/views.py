from countersign import Countersign
from countersign.django import caller_of, guarded
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import Group
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path


@login_required
def teams(request: HttpRequest) -> HttpResponse:
    return render(request, "teams.html", {"teams": Group.objects.all(), "done": request.session.pop("done", "")})


@login_required
@guarded("delete_team", target="name", form=["note"])
def delete(request: HttpRequest, name: str) -> HttpResponse:
    get_object_or_404(Group, name=name).delete()
    request.session["done"] = f"Deleted {name}. {request.POST['note']}"
    return redirect("/")


def passkeys(request: HttpRequest) -> HttpResponse:
    caller = caller_of(request)
    return redirect(Countersign().factors_url(caller, request.build_absolute_uri("/")) if caller else "/")


urlpatterns = [
    path("", teams),
    path("login/", LoginView.as_view(template_name="login.html", next_page="/")),
    path("teams/<name>/delete/", delete),
    path("passkeys/", passkeys),
]
