//! Serves the console, the approval page and the client from `web/`. It reads no table and holds no key.
//!
//! Every file costs an invocation, and a new AWS account runs only ten at once. So the page loads one
//! script and one style sheet, from `web/bundle`, under names that a browser may keep for good.

use std::sync::LazyLock;

use countersign::internal::base::{Code, Digest};
use countersign::internal::http::{Context, Function, Response, Route};
use countersign::{Error, Result};
use futures_util::future::BoxFuture;
use include_dir::{Dir, include_dir};

static CLIENT: Dir<'_> = include_dir!("$COUNTERSIGN_WEB/client");
static CONSOLE: Dir<'_> = include_dir!("$COUNTERSIGN_WEB/console");

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
const ASK_EACH_TIME: &str = "no-cache";
const KEEP: &str = "public, max-age=31536000, immutable";

macro_rules! web {
    ($path:literal) => {
        include_str!(concat!(env!("COUNTERSIGN_WEB"), $path))
    };
}

/// What the pages load: its path in their HTML, and its text.
const ASSETS: [(&str, &str); 4] = [
    ("/bundle/console.js", web!("/bundle/console.js")),
    ("/bundle/console.css", web!("/bundle/console.css")),
    ("/bundle/approval.js", web!("/bundle/approval.js")),
    ("/console/icon.svg", web!("/console/icon.svg")),
];

/// The path at which each of `ASSETS` is served. It changes with the text.
static ASSET_PATHS: LazyLock<[String; 4]> = LazyLock::new(|| {
    ASSETS.map(|(path, text)| format!("/console/{}.{}", fingerprint(text), path.rsplit('/').next().unwrap_or(path)))
});

static PAGE: LazyLock<String> = LazyLock::new(|| with_served_paths(web!("/console/index.html")));
static APPROVAL_PAGE: LazyLock<String> = LazyLock::new(|| with_served_paths(web!("/bundle/approval.html")));

pub static FUNCTION: Function = Function::new(
    "console",
    &[
        Route::new("GET", "/", serve),
        Route::new("GET", "/{page}", serve),
        Route::new("GET", "/client/{file}", serve),
        Route::new("GET", "/console/{file}", serve),
        Route::new("GET", "/console/pages/{file}", serve),
        Route::new("GET", "/approve/{id}", serve),
        Route::new("GET", "/users/{id}", serve),
        Route::new("HEAD", "/users/{id}", serve),
        Route::new("HEAD", "/approve/{id}", serve),
        Route::new("HEAD", "/", serve),
        Route::new("HEAD", "/{page}", serve),
        Route::new("HEAD", "/client/{file}", serve),
        Route::new("HEAD", "/console/{file}", serve),
        Route::new("HEAD", "/console/pages/{file}", serve),
    ],
)
.without_keyrings();

struct File<'a> {
    name: &'a str,
    text: &'static str,
    caching: &'static str,
}

fn serve(context: &Context) -> BoxFuture<'_, Result<Response>> {
    Box::pin(async {
        let File { name, text, caching } =
            find(&context.request.path).ok_or_else(|| Error::new(Code::NotFound, "There is no such file."))?;
        let tag = format!("\"{}\"", fingerprint(text));
        let mut response = match context.request.header("if-none-match").is_some_and(|held| held.contains(&tag)) {
            true => Response::new(304, String::new()),
            false => Response::new(200, text.to_owned()).header("content-type", media_type(name)),
        };
        response.headers.remove("cache-control");
        Ok(response
            .header("cache-control", caching)
            .header("etag", &tag)
            .header("content-security-policy", POLICY)
            .header("cross-origin-opener-policy", "same-origin")
            .header("referrer-policy", "same-origin")
            .header("strict-transport-security", "max-age=31536000"))
    })
}

/// Every page of the console is `index.html`, whose script reads the path.
fn find(path: &str) -> Option<File<'_>> {
    if let Some(place) = ASSET_PATHS.iter().position(|served| served == path) {
        return Some(File { name: path, text: ASSETS[place].1, caching: KEEP });
    }
    let (name, text) = match path.strip_prefix('/')?.split_once('/') {
        Some(("client", name)) => (name, CLIENT.get_file(name)?.contents_utf8()?),
        Some(("console", name)) => (name, CONSOLE.get_file(name)?.contents_utf8()?),
        Some(("approve", _)) => ("approval.html", APPROVAL_PAGE.as_str()),
        Some(("users", _)) => ("index.html", PAGE.as_str()),
        None if !path.contains('.') => ("index.html", PAGE.as_str()),
        _ => return None,
    };
    Some(File { name, text, caching: ASK_EACH_TIME })
}

fn with_served_paths(page: &str) -> String {
    ASSETS.iter().zip(ASSET_PATHS.iter()).fold(page.to_owned(), |page, ((path, _), served)| page.replace(path, served))
}

fn fingerprint(text: &str) -> String {
    Digest::of(text).as_str()[..32].to_owned()
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}
