// SPDX-License-Identifier: GPL-2.0

//! `generate`: the manual page and the completions, from the definition of the command line.

use super::print;
use crate::{
    cli::{Cli, Document},
    failure::{Result, Unexpected},
};
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use std::io;

/// One page for the whole program, with a section for each subcommand.
fn manual() -> io::Result<String> {
    let mut program = Cli::command().disable_help_subcommand(true);
    let source = format!("bt8xx_overlay {}", env!("CARGO_PKG_VERSION"));
    let man = Man::new(program.clone())
        .source(source)
        .manual("User Commands");
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned() + ".SH COMMANDS\n";

    program.build();
    for command in program.get_subcommands() {
        let shared = |argument: &clap::Arg| argument.is_global_set() || argument.get_id() == "help";
        let hide_shared = |argument: clap::Arg| {
            let hidden = shared(&argument);
            argument.hide(hidden)
        };
        let man = Man::new(command.clone().mut_args(hide_shared));
        let mut section = Vec::new();
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        page += &String::from_utf8_lossy(&section)
            .replace(".SH DESCRIPTION", &format!(".SS {}", command.get_name()))
            .replace(".SH OPTIONS\n", "");
    }
    Ok(page + include_str!("../../manual-end.roff"))
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "bt8xx-overlay", &mut script);
    // For bash, clap_complete takes the hyphen in the name for a subcommand in half of the labels.
    String::from_utf8_lossy(&script).replace("bt8xx__subcmd__overlay", "bt8xx__overlay")
}

pub fn run(document: Document) -> Result {
    let text = match document {
        Document::Man => manual().or_report("write the manual page")?,
        Document::Bash => completions(Shell::Bash),
        Document::Fish => completions(Shell::Fish),
        Document::Zsh => completions(Shell::Zsh),
    };
    print(text.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_and_the_completions_have_every_option() {
        let manual = manual().unwrap().replace("\\-", "-");
        let scripts = [Shell::Bash, Shell::Fish, Shell::Zsh].map(completions);
        for command in Cli::command().get_subcommands() {
            let heading = format!(".SS {}\n", command.get_name());
            let (_, section) = manual.split_once(&heading).expect(&heading);
            let section = section.split("\n.S").next().unwrap();
            for option in command.get_arguments().filter_map(clap::Arg::get_long) {
                assert!(section.contains(&format!("--{option}")), "{option}");
                assert!(scripts.iter().all(|script| script.contains(option)));
            }
        }
    }
}
