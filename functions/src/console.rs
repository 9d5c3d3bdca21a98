//! Serves the console and the client from `web/`. It reads no table and holds no key.

use countersign::error::Code;
use countersign::http::{Context, Function, Response, Route};
use countersign::secret::Digest;
use countersign::{Error, Result};
use futures_util::future::BoxFuture;
use include_dir::{Dir, include_dir};

static CLIENT: Dir<'_> = include_dir!("$COUNTERSIGN_WEB/client");
static CONSOLE: Dir<'_> = include_dir!("$COUNTERSIGN_WEB/console");

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

pub static FUNCTION: Function = Function::new(
    "console",
    &[
        Route::new("GET", "/", serve),
        Route::new("GET", "/{page}", serve),
        Route::new("GET", "/client/{file}", serve),
        Route::new("GET", "/console/{file}", serve),
        Route::new("GET", "/console/pages/{file}", serve),
    ],
)
.without_keys();

fn serve(context: &Context) -> BoxFuture<'_, Result<Response>> {
    Box::pin(async {
        let (name, text) =
            find(&context.request.path).ok_or_else(|| Error::new(Code::NotFound, "There is no such file."))?;
        let tag = format!("\"{}\"", &Digest::of(text).as_str()[..32]);
        let mut response = match context.request.header("if-none-match").is_some_and(|held| held.contains(&tag)) {
            true => Response::new(304, String::new()),
            false => Response::new(200, text.to_owned()).header("content-type", media_type(name)),
        };
        response.headers.remove("cache-control");
        Ok(response
            .header("cache-control", "no-cache")
            .header("etag", &tag)
            .header("content-security-policy", POLICY)
            .header("cross-origin-opener-policy", "same-origin")
            .header("referrer-policy", "same-origin")
            .header("strict-transport-security", "max-age=31536000"))
    })
}

/// Every page is `index.html`, whose script reads the path.
fn find(path: &str) -> Option<(&str, &'static str)> {
    let (folder, name) = match path.strip_prefix('/')?.split_once('/') {
        Some(("client", name)) => (&CLIENT, name),
        Some(("console", name)) => (&CONSOLE, name),
        None if !path.contains('.') => (&CONSOLE, "index.html"),
        _ => return None,
    };
    Some((name, folder.get_file(name)?.contents_utf8()?))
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
