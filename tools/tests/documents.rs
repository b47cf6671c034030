// SPDX-License-Identifier: GPL-2.0

//! The manual page and the completions, in the programs that read them.

use std::process::Command;

/// What a bash script prints. It must succeed and warn of nothing. `$0` is the helper.
fn bash(script: &str) -> String {
    let helper = env!("CARGO_BIN_EXE_bt8xx-overlay");
    let arguments = ["-o", "pipefail", "-c", script, helper];
    let output = Command::new("bash").args(arguments).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn groff_sets_the_manual_without_warnings() {
    let page = bash(r#""$0" generate man | groff -man -ww -Tascii -P-cbou"#);
    for text in ["bt8xx-overlay(1)", "-w, --window <GEOMETRY>", "EXIT STATUS"] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn bash_completes_commands_and_options() {
    let complete = |words: &str| {
        bash(&format!(
            r#". <("$0" generate bash)
            read -r _ _ function _ < <(complete -p bt8xx-overlay | sed 's/ -o [a-z]*//g')
            COMP_WORDS=(bt8xx-overlay {words}) COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            "$function" bt8xx-overlay "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
            echo -n "${{COMPREPLY[*]}}""#
        ))
    };
    assert_eq!(complete("s"), "show setup status");
    assert_eq!(complete("show --g"), "--grid");
    assert_eq!(complete("status --j"), "--json");
}

#[test]
fn help_fits_the_terminal() {
    let help = bash(r#"COLUMNS=80 "$0" show --help"#);
    assert!(help.contains("--grid") && help.lines().all(|line| line.len() <= 80));
}
