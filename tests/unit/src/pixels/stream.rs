// SPDX-License-Identifier: GPL-2.0

//! Copies from and to video memory, for which ordinary memory stands in.

use super::*;

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn video_memory_is_copied_exactly(rows in any_rows(), size in 1..=4_usize) {
        let rows = Rows { surplus: [0; 3], ..rows };
        let [out, row] = [0, 1].map(|number| rows.noise(number, size));
        // SAFETY: Both rows have the same length.
        rows.check([&out, &row, &[]], &row, |kernels, out, row, _| unsafe {
            kernels.read_video_memory(out, row.as_ptr())
        })?;
        // SAFETY: Likewise.
        rows.check([&out, &row, &[]], &row, |kernels, out, row, _| unsafe {
            kernels.write_video_memory(out.as_mut_ptr(), row)
        })?;
    }
}
