// SPDX-License-Identifier: GPL-2.0

//! Copies from and to video memory, for which ordinary memory stands in.

use super::*;
use crate::pixel::arch::InstructionSet;

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn video_memory_is_copied_exactly(rows in any_rows(), size in 1..=4_usize) {
        let rows = Rows { surplus: [0; 3], ..rows };
        let [out, row] = [0, 1].map(|number| rows.noise(number, size));
        // SAFETY: Both rows have the same length.
        rows.check([&out, &row, &[]], &row, |ops, out, row, _| unsafe {
            ops.read_video_memory(out, row.as_ptr())
        })?;
        // SAFETY: Likewise.
        rows.check([&out, &row, &[]], &row, |ops, out, row, _| unsafe {
            ops.write_video_memory(out.as_mut_ptr(), row)
        })?;
    }

    #[test]
    fn equal_video_memory_is_found(rows in any_rows(), changed in 0..1200_usize) {
        let row = Guarded::new(&rows.noise(0, 4), rows.gaps[0]);
        let mut memory = Guarded::new(&row, rows.gaps[1]);
        if let Some(byte) = memory.get_mut(changed) {
            *byte ^= 1 << (rows.seed % 8);
        }
        let equal = changed.min(row.len());
        for (set, ops) in available() {
            // SAFETY: Both rows have the same length.
            let found = unsafe { ops.match_video_memory(memory.as_ptr(), &row) };
            prop_assert!(found <= equal, "{:?}: {} of {}", set, found, equal);
            let close = set == InstructionSet::Portable || found + 128 > equal;
            prop_assert!(close, "{:?}: {} of {}", set, found, equal);
        }
    }
}
