// SPDX-License-Identifier: GPL-2.0

//! The frames that are armed in the main loop: the one that runs, and the one after it.
//!
//! Their four fields are numbered from 0, the first frame's top field. A field's latch is opened as
//! soon as nothing that the field needs is in use by an earlier one. That is the scaler and the VBI
//! switch of its parity, if the settings differ, and its program, whose closing jump can lead to
//! only one gate. Such a field is opened by the interrupt at the end of the earlier one, which
//! leaves the handler a field's time. All others are opened a frame ahead.

use super::{
    hardware::Hardware,
    main_loop::{
        Gate,
        MainLoop,
        Phase,
        Position, //
    },
    schedule::Frame,
};
use crate::pixel::geometry::Field;

pub(super) struct Armed {
    pub(super) frame: Frame,
    /// When the top field's latch was opened.
    pub(super) opened_ns: u64,
    /// It has been steady, and so may have run any number of times.
    pub(super) has_repeated: bool,
    /// It interrupts after its top field although it has a bottom one.
    pub(super) reports_top: bool,
    open: [bool; 2],
}

/// Joins the programs that `field` of the `frame` at `gate` runs, and returns where they begin.
fn chain(main_loop: &MainLoop<'_, impl Hardware>, gate: Gate, field: Field, frame: &Frame) -> u32 {
    let mut entry = main_loop.exit(gate, field);
    if let Some(job) = &frame.field_jobs[field as usize] {
        job.program.set_exit(entry);
        entry = job.program.start();
    }
    match (frame.settings(field), &frame.vbi_jobs[field as usize]) {
        (Some((setup, _)), Some(job)) => {
            // The chip would report a program that waits for more lines as an error.
            job.program
                .set_exit_after(setup.scaling.first_line(), entry);
            job.program.start()
        }
        (Some((_, true)), None) => main_loop.pass_vbi(gate, field, entry),
        _ => entry,
    }
}

#[derive(Default)]
pub(super) struct Queue {
    frames: [Option<Armed>; 2],
    /// The gate of the first frame.
    gate: Gate,
    /// The one parity that the source's fields have, if they do not alternate.
    only_field: Option<Field>,
    /// The fields that have ended for good.
    ended: usize,
    /// The field at which a chip that starts over by itself goes on.
    resume_at: usize,
}

impl Queue {
    pub(super) fn len(&self) -> usize {
        self.frames.iter().flatten().count()
    }

    pub(super) fn first(&self) -> Option<&Armed> {
        self.frames[0].as_ref()
    }

    pub(super) fn frames(&mut self) -> impl Iterator<Item = &mut Frame> {
        self.frames.iter_mut().flatten().map(|it| &mut it.frame)
    }

    pub(super) fn only_field(&self) -> Option<Field> {
        self.only_field
    }

    /// Whether the engine is left to repeat one frame.
    pub(super) fn is_steady(&self) -> bool {
        self.first().is_some_and(|it| it.frame.steady)
    }

    /// An empty frame interrupts when it begins, which is early enough to schedule the next.
    pub(super) fn has_room(&self) -> bool {
        match &self.frames {
            [None, _] => true,
            [Some(first), second] => {
                second.is_none() && !first.frame.steady && !first.frame.is_empty()
            }
        }
    }

    pub(super) fn locate(&self, marker: u32) -> Option<Position> {
        let position = self.gate.locate(marker);
        position.filter(|it| it.begun() <= self.len())
    }

    /// How many fields are sure to end before the first frame begins, if the engine has run since
    /// its start and now shows `marker`.
    pub(super) fn fields_ahead(&self, marker: u32) -> u32 {
        match self.locate(marker).filter(|_| self.len() > 0) {
            Some(it) if it.begun() == 0 => 1 + u32::from(self.gate.follows_top_field(marker)),
            _ => 0,
        }
    }

    /// Whether `marker` says that the empty frame which has just been given back still has its bottom
    /// field to come, and no other is armed.
    pub(super) fn can_bring_forward(&self, marker: u32) -> bool {
        self.len() == 0 && self.gate.follows_top_field(marker)
    }

    /// Arms the frames afresh for a stopped engine that shows `marker`, and returns where to start
    /// it.
    pub(super) fn rebuild(
        &mut self,
        hardware: &impl Hardware,
        marker: u32,
        only_field: Option<Field>,
    ) -> u32 {
        let frames = core::mem::take(&mut self.frames);
        *self = Self {
            gate: Gate::untouched_by(marker),
            only_field,
            ..Self::default()
        };
        MainLoop(hardware).init(only_field);
        MainLoop(hardware).resume_at(self.gate, Field::Top);
        for armed in frames.into_iter().flatten() {
            self.push(hardware, armed.frame);
        }
        MainLoop(hardware).start_address(self.gate)
    }

    /// Adds `frame`, with its latches closed. There must be room.
    pub(super) fn push(&mut self, hardware: &impl Hardware, mut frame: Frame) {
        if let (Some(_), [Some(top), Some(bottom)]) = (self.only_field, &frame.field_jobs) {
            // The one scaler has to be set up for each field.
            frame.steady &= top.setup == bottom.setup;
        }
        let gate = self.gate.after(self.len());
        MainLoop(hardware).prepare(gate, frame.last_field(), frame.steady, frame.skips);
        let reports_top = frame.reports_top();
        if reports_top {
            MainLoop(hardware).report_top(gate);
        }
        if let Some(place) = self.frames.iter_mut().find(|it| it.is_none()) {
            *place = Some(Armed {
                has_repeated: frame.steady,
                frame,
                opened_ns: 0,
                reports_top,
                open: [false; 2],
            });
        }
    }

    /// Takes the first frame out, whether it has ended or not.
    pub(super) fn pop(&mut self) -> Option<Armed> {
        let first = self.frames[0].take()?;
        self.frames.swap(0, 1);
        self.gate = self.gate.after(1);
        self.ended = self.ended.saturating_sub(2);
        self.resume_at = self.resume_at.saturating_sub(2);
        Some(first)
    }

    /// The frames that have ended for good.
    pub(super) fn ended_frames(&self) -> usize {
        self.ended / 2
    }

    /// The first frame, if only its top field has ended for good.
    pub(super) fn half_ended(&mut self) -> Option<&mut Frame> {
        let is_half = self.ended == 1;
        self.frames().next().filter(|_| is_half)
    }

    /// Takes in where the engine is. Returns `false` if it needs a later look to confirm that.
    ///
    /// A chip that starts over could yet go back into a field that has ended. So it is first told
    /// to go on further ahead, and the field is only given up if the engine is still past it then.
    pub(super) fn advance(&mut self, hardware: &impl Hardware, position: Position) -> bool {
        let current = self.frames.get(position.frame).and_then(Option::as_ref);
        let past_top = matches!(position.phase, Phase::Bottom | Phase::BottomLate);
        let ended = 2 * position.frame
            + match current.filter(|it| past_top && !it.frame.steady) {
                Some(armed) if armed.frame.last_field() == Field::Top => 2,
                Some(armed) => usize::from(armed.reports_top),
                None => 0,
            };

        if core::mem::replace(&mut self.resume_at, ended) != ended {
            MainLoop(hardware).resume_at(self.gate.after(ended / 2), Field::ALL[ended % 2]);
            return false;
        }
        self.ended = ended;
        true
    }

    /// Opens every latch that can be. Returns whether the engine was given anything new.
    pub(super) fn open_latches(&mut self, hardware: &mut impl Hardware) -> bool {
        let mut changed = false;
        // From the last, so that the engine does not enter a frame whose bottom field is about to
        // open.
        for number in (self.ended..2 * self.len()).rev() {
            let in_the_way = (self.ended..number).rfind(|&it| self.clash(it, number));
            let (gate, field) = (self.gate.after(number / 2), Field::ALL[number % 2]);
            // Fields of one parity may begin to alternate unnoticed, so both scalers are set.
            let scalers = match self.only_field {
                Some(_) => &Field::ALL[..],
                None => &[field],
            };

            match (in_the_way, self.armed(in_the_way.unwrap_or(number))) {
                (None, Some(armed)) if !armed.open[field as usize] => {
                    if let Some((setup, has_vbi)) = armed.frame.settings(field) {
                        for &scaler in scalers {
                            hardware.set_field(scaler, &setup);
                            hardware.set_vbi(scaler, has_vbi);
                        }
                    }
                    let entry = chain(&MainLoop(hardware), gate, field, &armed.frame);
                    MainLoop(hardware).open(gate, field, entry);
                    armed.open[field as usize] = true;
                    if field == Field::Top {
                        armed.opened_ns = hardware.now_ns();
                        if armed.frame.is_early {
                            MainLoop(hardware).bring_forward(gate);
                        }
                    }
                }
                (Some(earlier), Some(armed)) if earlier % 2 == 0 && !armed.reports_top => {
                    armed.reports_top = true;
                    MainLoop(hardware).report_top(self.gate.after(earlier / 2));
                }
                _ => continue,
            }
            changed = true;
        }
        changed
    }

    /// Makes a steady frame end after its current run.
    pub(super) fn stop_repeating(&mut self, hardware: &impl Hardware) {
        let first = self.gate;
        for (index, frame) in self.frames().enumerate() {
            if core::mem::take(&mut frame.steady) {
                MainLoop(hardware).set_repeat(first.after(index), false);
            }
        }
    }

    /// Closes the last frame's gate. [`Self::open_latches`] opens it again.
    pub(super) fn close_last(&mut self, hardware: &impl Hardware) {
        let index = self.len().saturating_sub(1);
        if let Some(armed) = self.armed(2 * index) {
            armed.open[Field::Top as usize] = false;
            MainLoop(hardware).close(self.gate.after(index), Field::Top);
        }
    }

    /// Takes out the last frame, which the engine must not have begun, and whose gate is closed.
    pub(super) fn take_last(&mut self) -> Option<Frame> {
        let last = self.frames.iter_mut().rev().find_map(Option::take);
        last.map(|it| it.frame)
    }

    fn armed(&mut self, field_number: usize) -> Option<&mut Armed> {
        self.frames.get_mut(field_number / 2)?.as_mut()
    }

    /// Whether two fields cannot be open together.
    fn clash(&self, one: usize, other: usize) -> bool {
        let needs = |number: usize| {
            let frame = &self.frames.get(number / 2)?.as_ref()?.frame;
            let program = frame.field_jobs[number % 2]
                .as_ref()
                .map(|it| it.program.start());
            Some((frame.settings(Field::ALL[number % 2])?, program))
        };
        let same_scaler = one % 2 == other % 2 || self.only_field.is_some();
        needs(one).zip(needs(other)).is_some_and(|(one, other)| {
            (same_scaler && one.0 != other.0) || (one.1.is_some() && one.1 == other.1)
        })
    }
}
