// SPDX-License-Identifier: GPL-2.0

//! Commands, and the protocol that carries them.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use super::*;
use crate::card::Card;

/// The answers of a card whose clock stands still.
fn answers(requests: &str) -> String {
    let (mut client, server) = UnixStream::pair().unwrap();
    client.write_all(requests.as_bytes()).unwrap();
    client.shutdown(Shutdown::Write).unwrap();
    crate::control::converse(&server, &Card::new(Bench::new("pv143").chip));
    drop(server);

    let mut answers = String::new();
    client.read_to_string(&mut answers).unwrap();
    answers
}

#[test]
fn half_a_line_of_a_killed_client_is_forgotten() {
    assert_eq!(answers("a fau\x18b registers 4\n"), "\nb ok 004=58\n");
}

#[test]
fn a_new_request_ends_a_wait() {
    assert_eq!(answers("a wait 100\nb source\n"), "\na ok \n\nb ok 0\n");
}

#[test]
fn an_alarm_is_due_after_whole_fields() {
    let mut bench = Bench::pal();
    bench.command("wait 2");
    bench.run(2);
    assert!(!bench.chip.alarm_is_due());
    bench.run(1);
    assert!(bench.chip.alarm_is_due());
}

#[test]
fn bad_commands_say_what_is_wrong() {
    for (request, reason) in [
        ("", "unknown command"),
        ("signal 16 on", "no input 16"),
        ("still 65536", "in range"),
        ("fault gremlin 1", "there are: short-field"),
        ("fault scerr 1 every 0", "in range"),
        ("signal 0 vhs", "worn-tape"),
        ("subtitle", "1 to 32"),
        ("subtitle #1", "plain letters"),
        ("wss 5:4", "there are: 4:3"),
        ("gap 9", "from 2 to 8"),
        ("latency soon", "not a number"),
        ("bus isa", "there are: ideal"),
        ("bus ideal rate=1", "no settings"),
        ("bus pci rate=0", "not from 1"),
        ("bus pci speed=1", "rate|peer"),
        ("bus busy period=20000", "shorter than its period"),
        ("board bt999", "there are: pv143"),
        ("standard all mac", "there are: pal"),
        ("guard all bus:0:8:2:4", "START:BYTES"),
        ("registers 1000", "not a register"),
        ("stats nothing", "no statistic"),
        ("tuner", "no tuner"),
    ] {
        let refusal = command::run(&mut Bench::new("pv143").chip, request).unwrap_err();
        assert!(refusal.contains(reason), "{request}: {refusal}");
    }
}

#[test]
fn the_log_of_writes_is_taken_once() {
    let mut bench = Bench::new("pv143");
    bench.set_all(&[(BRIGHT, 5), (INT_STAT, 1), (GPIO_DATA + 8, 0x20)]);
    assert_eq!(bench.command("writes"), "028=05 200=20");
    assert_eq!(bench.command("writes"), "");
}

#[test]
fn a_step_pauses_the_video_until_it_is_told_to_go_on() {
    for request in ["step 1", "wait 0", "reset"] {
        let mut bench = Bench::pal();
        bench.command("clear");
        bench.command("step 3");
        for _ in 0..50 {
            assert_eq!(bench.chip.alarm_is_due(), bench.stat("fields") == 3);
            bench.tick();
        }
        assert_eq!(bench.stat("fields"), 3);
        bench.command("clear");
        bench.command(request);
        for fields in [0, 1] {
            bench.tick();
            assert_eq!(bench.stat("fields"), fields, "{request}");
        }
    }
}

#[test]
fn a_step_can_end_within_a_field() {
    let mut bench = Bench::pal();
    bench.command("clear");
    bench.command("step 1 100");
    for _ in 0..10 {
        bench.tick();
        assert_eq!(bench.chip.alarm_is_due(), bench.stat("line") == 100);
    }
    assert_eq!((bench.stat("fields"), bench.stat("line")), (1, 100));
}
