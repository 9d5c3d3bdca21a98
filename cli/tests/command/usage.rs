//! Help, version and completions.

use crate::harness::{assert_in_order, countersign, run};

#[tokio::test]
async fn help_has_examples_and_exit_statuses() {
    assert_in_order(&run(&mut countersign(&["--help"])).await.success(), &["Commands:", "Examples:", "Exit status:"]);
    assert_eq!(
        run(&mut countersign(&["--version"])).await.success(),
        concat!("countersign ", env!("CARGO_PKG_VERSION"), "\n")
    );
    run(&mut countersign(&["dve"])).await.assert_failure(2, "unrecognized subcommand");
}

#[tokio::test]
async fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = run(&mut countersign(&["completions", shell])).await.success();
        assert!(script.contains("seed-admin") && script.contains("dynamodb-bind"), "{shell}");
    }
}
