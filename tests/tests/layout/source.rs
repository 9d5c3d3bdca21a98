//! What each file of a crate names in the others, read from its tokens. So a path counts wherever it stands: in a
//! `use`, in an expression or in a macro.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// From the crate's root, such as `["model", "account"]`.
pub type ItemPath = Vec<String>;

/// Each file's text, by its module.
pub struct Crate(pub BTreeMap<ItemPath, String>);

impl Crate {
    /// A library's files. A binary is a crate of its own.
    pub fn read(folder: &Path) -> Self {
        let mut files = Vec::new();
        let mut pending = vec![folder.to_owned()];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let name = path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
                files.push((name, std::fs::read_to_string(path).unwrap()));
            }
        }
        let has_library = folder.join("lib.rs").exists();
        files.retain(|(name, _)| !(has_library && (name == "main.rs" || name.starts_with("bin/"))));
        Self::of(files)
    }

    pub fn of(files: impl IntoIterator<Item = (impl AsRef<str>, impl ToString)>) -> Self {
        let module = |name: &str| {
            let parts = name.trim_end_matches(".rs").split('/');
            parts.filter(|part| !["mod", "lib", "main"].contains(part)).map(str::to_owned).collect()
        };
        Self(files.into_iter().map(|(name, text)| (module(name.as_ref()), text.to_string())).collect())
    }

    /// The other files that this one names something in.
    pub fn imports(&self, file: &ItemPath) -> BTreeSet<&ItemPath> {
        let holder =
            |path: ItemPath| self.0.keys().filter(|module| path.starts_with(module)).max_by_key(|module| module.len());
        self.paths(file).into_iter().filter_map(holder).filter(|module| *module != file).collect()
    }

    /// The types of other files to which this one adds methods. Calling those takes no import.
    pub fn extended_types(&self, file: &ItemPath) -> Vec<ItemPath> {
        let (tokens, paths) = (self.tokens(file), self.paths(file));
        let is_body =
            |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let mut types = Vec::new();
        for item in tokens.split(|token| is_body(token) || is(token, ";")) {
            let mut words = item.iter().skip_while(|token| is(token, "#") || matches!(token, TokenTree::Group(_)));
            if !words.next().is_some_and(|first| is(first, "impl")) {
                continue;
            }
            let (mut depth, mut names) = (0, Vec::new());
            for token in words.take_while(|token| !is(token, "where")) {
                depth += i32::from(is(token, "<")) - i32::from(is(token, ">"));
                names.extend((depth == 0 && matches!(token, TokenTree::Ident(_))).then(|| token.to_string()));
            }
            if !names.iter().any(|name| name == "for") {
                types.extend(paths.iter().find(|path| path.last() == names.last()).cloned());
            }
        }
        types
    }

    fn paths(&self, file: &ItemPath) -> Vec<ItemPath> {
        let mut paths = Vec::new();
        self.scan(&self.tokens(file), file, &mut paths);
        paths
    }

    fn tokens(&self, file: &ItemPath) -> Vec<TokenTree> {
        self.0[file].parse::<TokenStream>().unwrap().into_iter().collect()
    }

    fn scan(&self, tokens: &[TokenTree], module: &ItemPath, paths: &mut Vec<ItemPath>) {
        let mut rest = tokens;
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (_, [TokenTree::Ident(name), TokenTree::Group(body), after @ ..]) if is(first, "mod") => {
                    self.scan(&inside(body), &joined(module, name), paths);
                    after
                }
                (TokenTree::Ident(name), [one, two, ..]) if is(one, ":") && is(two, ":") => {
                    let is_ours = ["crate", "super", "self"].iter().any(|start| name == start)
                        || self.0.contains_key(&joined(module, name));
                    let mut elsewhere = Vec::new();
                    follow(rest, module.clone(), if is_ours { paths } else { &mut elsewhere })
                }
                (TokenTree::Group(group), _) => {
                    self.scan(&inside(group), module, paths);
                    after
                }
                _ => after,
            };
        }
    }
}

/// Adds the path or the tree of paths that `tokens` begin with, and returns what follows it.
fn follow<'a>(tokens: &'a [TokenTree], mut path: ItemPath, paths: &mut Vec<ItemPath>) -> &'a [TokenTree] {
    let rest = match tokens {
        [TokenTree::Group(branches), rest @ ..] if branches.delimiter() == Delimiter::Brace => {
            for branch in inside(branches).split(|token| is(token, ",")).filter(|branch| !branch.is_empty()) {
                follow(branch, path.clone(), paths);
            }
            return rest;
        }
        [TokenTree::Ident(name), rest @ ..] => {
            match name.to_string().as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            if let [one, two, rest @ ..] = rest
                && is(one, ":")
                && is(two, ":")
            {
                return follow(rest, path, paths);
            }
            rest
        }
        rest => rest,
    };
    paths.push(path);
    rest
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn inside(group: &proc_macro2::Group) -> Vec<TokenTree> {
    group.stream().into_iter().collect()
}

fn joined(module: &ItemPath, name: impl ToString) -> ItemPath {
    module.iter().cloned().chain([name.to_string()]).collect()
}
