//! What needs no session is not compiled into what is deployed.

use std::process::Command;

use serde_json::Value;

use crate::checkout;

fn cargo(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(arguments).arg("--frozen").current_dir(checkout()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// As Cargo would resolve it, to build the binaries of these packages together.
fn has_the_feature<'a>(packages: impl IntoIterator<Item = &'a str>) -> bool {
    let mut arguments = vec!["tree", "--edges", "no-dev", "--prefix", "none", "--format", "{lib} [{f}]"];
    arguments.extend(packages.into_iter().flat_map(|package| ["--package", package]));
    cargo(&arguments).lines().any(|line| line.starts_with("countersign [") && line.contains("operator"))
}

#[test]
fn the_command_has_the_operator_feature_and_what_sam_builds_has_not() {
    let workspace: Value = serde_json::from_str(&cargo(&["metadata", "--no-deps", "--format-version", "1"])).unwrap();
    let deployed = workspace["metadata"]["lambda"]["build"]["packages"].as_array().unwrap();
    let deployed: Vec<_> = deployed.iter().map(|package| package.as_str().unwrap()).collect();
    assert!(deployed.contains(&"countersign-functions"));
    assert!(!has_the_feature(deployed));
    assert!(has_the_feature(["countersign-cli"]));
}
