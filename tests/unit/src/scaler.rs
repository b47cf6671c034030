// SPDX-License-Identifier: GPL-2.0

//! Crops and scaler settings against what the chip makes of them.

use crate::bt8xx::{scaler::Scaling, standard::Standard};
use crate::pixel::geometry::{Rect, Size};
use crate::Dice;

/// Checks that `scaling` fits the registers, and turns `crop` into a picture of `size`.
pub(crate) fn assert_makes(
    scaling: Scaling,
    standard: &Standard,
    crop: Rect,
    size: Size,
    both_fields: bool,
) {
    let Scaling {
        hactive,
        hdelay,
        hscale,
        vactive,
        vdelay,
        vscale,
        ..
    } = scaling;
    let case = format!(
        "{scaling:?} for {size:?} from {crop:?} of {}",
        standard.name
    );
    assert!(
        [hactive, hdelay, vactive, vdelay]
            .iter()
            .all(|&it| it < 1 << 10),
        "{case}"
    );
    assert!(
        vscale < 1 << 13 && hdelay % 2 == 0 && vdelay % 2 == 0 && vdelay >= 2,
        "{case}"
    );
    assert_eq!(
        (u32::from(hactive), u32::from(vactive)),
        (size.width, crop.height),
        "{case}"
    );
    // VDELAY counts from the end of the vertical sync, two half-lines above the bounds.
    assert_eq!(
        i32::from(vdelay) - 2,
        crop.top - standard.crop_bounds().top,
        "{case}"
    );

    // The delay is an even number of output pixels, so it can be out by two of them.
    let clocks_per_pixel = 1.0 + f64::from(hscale) / 4096.0;
    let error =
        |pixels: u16, clocks: i64| (f64::from(pixels) - clocks as f64 / clocks_per_pixel).abs();
    let whole_picture = crop == standard.default_crop();
    assert!(error(hactive, crop.width.into()) < 1.5, "{case}");
    assert!(
        whole_picture || error(hdelay, crop.left.into()) < 2.0,
        "{case}"
    );

    let ratio = 512 + (8192 - u32::from(vscale)) % 8192;
    let delivered = (crop.height / 2 * 512).div_ceil(ratio);
    let needed = size.height.div_ceil(if both_fields { 2 } else { 1 });
    assert!(
        (needed..=needed + 1).contains(&delivered),
        "{delivered} lines by {case}"
    );
}

/// A fitted crop is within the bounds, and one that was already stays as it is.
pub fn crops_are_fitted(dice: &mut Dice<'_>) {
    let (standard, crop) = dice.source();
    assert_eq!(crop.intersection(standard.crop_bounds()), Some(crop));
    assert!(crop.width >= 48 && crop.height >= 32 && crop.top % 2 == 0 && crop.height % 2 == 0);
    for crop in [crop, standard.default_crop(), standard.crop_bounds()] {
        assert_eq!(standard.fit_crop(crop), crop);
    }
}

/// The scaler makes each size within its limits, and the nearest for any other.
pub fn sizes_are_made(dice: &mut Dice<'_>) {
    let ((standard, crop), both_fields) = (dice.source(), dice.any());
    let wanted = dice.wild_rect(crop.size()).size();
    let (least, greatest) = Scaling::limits(crop, both_fields);
    let size = Size::new(
        wanted.width.clamp(least.width, greatest.width),
        wanted.height.clamp(least.height, greatest.height),
    );
    assert_makes(
        Scaling::new(standard, crop, wanted, both_fields),
        standard,
        crop,
        size,
        both_fields,
    );
}

properties! {
    crops_are_fitted: 10000,
    sizes_are_made: 50000,
}

#[test]
fn whole_pictures_get_the_known_values() {
    use crate::bt8xx::standard::{NTSC, PAL};

    for (standard, width, height, both_fields, expected) in [
        (&PAL, 768, 576, true, [0x0341, 0x9a, 0]),
        (&PAL, 320, 240, false, [0x1e35, 0x40, 0x1f9a]),
        (&NTSC, 640, 480, true, [0x0335, 0x6a, 0]),
    ] {
        let size = Size::new(width, height);
        let found = Scaling::new(standard, standard.default_crop(), size, both_fields);
        assert_eq!([found.hscale, found.hdelay, found.vscale], expected);
    }
}
