// SPDX-License-Identifier: GPL-2.0

//! VBI capture beside the engine's other consumers.

use super::*;

/// The frames of a stream that have arrived, each with its sequence number.
fn numbered(stream: &Option<Arc<Viewer>>) -> Vec<(u64, u32)> {
    let state = stream.as_ref().unwrap().state.lock().unwrap();
    Vec::from_iter(state.frames.iter().map(|it| (it.0, it.1.sequence)))
}

/// Views and capture get the frames that they would get without VBI, however that comes and goes.
pub fn it_costs_nobody_a_frame(dice: &mut Dice<'_>) {
    const END: u64 = 70 * FRAME_LINES;

    let latency = dice.roll(0..=HARMLESS_LATENCY);
    let views = dice.list(3, |dice| (dice.pick(&[0, 0, 1]), dice.pick(&FIELDS)));
    let capture = dice.any::<bool>().then(|| dice.pick(&FIELDS));
    let (dropped, by_field) = (dice.pick(&[0, 0, 10]), dice.any());

    let [without, with] = [false, true].map(|has_vbi| {
        let mut machine = Machine::new(latency);
        (machine.dropped, machine.by_field) = (dropped, Some(by_field));
        let viewer = |&(input, fields)| machine.viewer(dice, input, fields, Kind::View);
        let views = views.iter().map(viewer).collect();
        machine.set_views(views, false);
        if let Some(fields) = capture {
            machine.record(dice, fields);
        }
        while has_vbi && machine.card().line < END - 12 * FRAME_LINES {
            match machine.vbi.clone().filter(|_| dice.any()) {
                Some(vbi) => machine.let_hoard(&vbi, dice.any()),
                None => {
                    let on = !dice.one_in(4);
                    machine.switch_vbi(dice, on, false);
                }
            }
            machine.run(dice.roll(1..=6 * FRAME_LINES));
        }
        let left = END - machine.card().line;
        machine.run(left);
        Vec::from_iter((machine.views.iter().chain(&machine.capture)).map(|it| it.frames()))
    });
    for (without, with) in without.iter().zip(with) {
        // The last frame ends a little later with VBI.
        assert!(with.len() + 1 >= without.len(), "{with:?} for {without:?}");
    }
}

/// Alone or beside consumers of its input it gets every frame, and capture's numbers for them.
pub fn it_gets_every_frame(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let views = dice.list(2, |dice| {
        let (fields, kind) = (
            dice.pick(&FIELDS),
            dice.pick(&[Kind::View, Kind::SteadyView]),
        );
        machine.viewer(dice, 0, fields, kind)
    });
    machine.set_views(views, false);
    let (fields, captures, vbi_first) = (dice.pick(&FIELDS), dice.any(), dice.any::<bool>());
    for is_vbi in [vbi_first, !vbi_first] {
        match is_vbi {
            true => machine.switch_vbi(dice, true, false),
            false if captures => machine.record(dice, fields),
            false => {}
        }
        machine.run(dice.roll(0..=6 * FRAME_LINES));
    }
    machine.run(30 * FRAME_LINES);

    let vbi = numbered(&machine.vbi);
    assert!(vbi.len() >= 25);
    assert_consecutive(&Vec::from_iter(vbi.iter().map(|it| it.0)));
    let start = |&(frame, sequence): &(u64, u32)| frame - u64::from(sequence);
    assert!(vbi.iter().all(|it| start(it) == start(&vbi[0])));
    let mut first = vbi[0].1;
    if captures {
        let video = numbered(&machine.capture);
        assert!(video.iter().all(|it| start(it) == start(&vbi[0])));
        first = first.min(video[0].1);
    }
    assert_eq!(first, 0);
}

/// A buffer that is queued while a frame runs gets the next one, whose number shows the gap.
pub fn a_late_buffer_gets_the_next_frame(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    machine.switch_vbi(dice, true, false);
    let vbi = machine.vbi.clone().unwrap();
    machine.let_hoard(&vbi, true);
    machine.run(8 * FRAME_LINES + dice.roll(0..=FRAME_LINES - 3));
    let frame = machine.card().line / FRAME_LINES;
    machine.let_hoard(&vbi, false);
    machine.run(4 * FRAME_LINES);

    let frames = numbered(&machine.vbi);
    assert_eq!(frames[2], (frame + 1, (frame + 1 - frames[0].0) as u32));
}

/// A view that was steady before VBI takes no interrupts after it.
pub fn a_steady_view_rests_again(dice: &mut Dice<'_>) {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    let fields = dice.pick(&FIELDS);
    let view = machine.viewer(dice, 0, fields, Kind::SteadyView);
    machine.set_views(vec![view], false);
    for on in [true, false] {
        machine.run(dice.roll(0..=6 * FRAME_LINES));
        machine.switch_vbi(dice, on, false);
    }
    machine.run(4 * FRAME_LINES);
    let interrupts = machine.interrupts;
    machine.run(40 * FRAME_LINES);
    assert_eq!(machine.interrupts, interrupts);
}

/// Starts video and VBI capture of fields that have one parity.
fn record_progressive_source(dice: &mut Dice<'_>) -> Machine {
    let mut machine = Machine::new(dice.roll(0..=HARMLESS_LATENCY));
    machine.card().only_field = Some(dice.pick(&Field::ALL));
    let fields = dice.pick(&FIELDS);
    machine.record(dice, fields);
    machine.switch_vbi(dice, true, false);
    machine
}

/// Fields of one parity are taken in pairs, with no loss to capture.
pub fn progressive_sources_run(dice: &mut Dice<'_>) {
    let mut machine = record_progressive_source(dice);
    machine.run(20 * FRAME_LINES);
    let counts = |it: &Machine| [&it.capture, &it.vbi].map(|stream| numbered(stream).len());
    let before = counts(&machine);
    machine.run(20 * FRAME_LINES);
    assert!((0..2).all(|stream| counts(&machine)[stream] - before[stream] >= 19));
}

/// Until the driver sees that the fields alternate again, its programs run in the other parity.
pub fn a_source_may_stop_being_progressive(dice: &mut Dice<'_>) {
    let mut machine = record_progressive_source(dice);
    machine.run(20 * FRAME_LINES + dice.roll(0..=FRAME_LINES));
    machine.card().interlace();
    let before = numbered(&machine.vbi).len();
    machine.run(20 * FRAME_LINES);
    assert!(numbered(&machine.vbi).len() - before >= 15);
}

properties! {
    it_costs_nobody_a_frame: 600,
    it_gets_every_frame: 600,
    a_late_buffer_gets_the_next_frame: 100,
    a_steady_view_rests_again: 100,
    progressive_sources_run: 100,
    a_source_may_stop_being_progressive: 100,
}
