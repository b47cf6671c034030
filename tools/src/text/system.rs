// SPDX-License-Identifier: GPL-2.0

//! Text in the fonts that are installed.
//!
//! A line is cut into *runs* of one direction, one script and one font. Each run is *shaped*: its
//! characters become glyphs, joined and placed as the script demands. The glyphs' outlines are then
//! filled.

use super::{Font, white};
use crate::{canvas::Canvas, geometry::Size};
use fontdb::{Database, FaceInfo, Style, Weight};
use rustybuzz::{
    Direction, Face, UnicodeBuffer,
    ttf_parser::{self, GlyphId, OutlineBuilder},
};
use std::collections::BTreeSet;
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};
use zeno::{Command, Mask, Vector};

/// In pixels, to match the built-in font.
const EM: f32 = 26.0;
const LINE_HEIGHT: i32 = 38;
const BASELINE: f32 = 28.0;

/// Spaces, joiners, direction marks and variation selectors: shaping hides those that a font lacks.
fn is_invisible(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

/// The least is the best: upright, without serifs, proportional and bold reads well over video.
fn rank(face: &FaceInfo) -> impl Ord + use<> {
    let is_sans = face.families.iter().any(|(name, _)| name.contains("Sans"));
    let boldness = face.weight.0.abs_diff(Weight::BOLD.0);
    (
        face.style != Style::Normal,
        !is_sans,
        face.monospaced,
        boldness,
        face.post_script_name.clone(),
    )
}

/// Font files, each with the index of a face in it.
pub struct Files(Vec<(Vec<u8>, u32)>);

impl Files {
    /// Reads the best fonts that have the characters of `text`, or returns one that none has.
    pub fn covering(text: &str) -> Result<Self, char> {
        let mut database = Database::new();
        database.load_system_fonts();
        let mut faces: Vec<_> = database.faces().collect();
        faces.sort_by_cached_key(|face| rank(face));

        let mut missing: BTreeSet<_> = text.chars().filter(|&it| !is_invisible(it)).collect();
        let mut files = Vec::new();
        for info in faces {
            let take = |data: &[u8], index| {
                let face = ttf_parser::Face::parse(data, index).ok()?;
                let ttf_parser::FaceTables {
                    glyf, cff, cff2, ..
                } = face.tables();
                let has_outlines = glyf.is_some() || cff.is_some() || cff2.is_some();
                let count = missing.len();
                missing.retain(|&it| !has_outlines || face.glyph_index(it).is_none());
                (missing.len() < count).then(|| (data.to_vec(), index))
            };
            files.extend(database.with_face_data(info.id, take).flatten());
            if missing.is_empty() {
                break;
            }
        }
        missing
            .first()
            .map_or(Ok(Self(files)), |&character| Err(character))
    }

    pub fn fonts(&self) -> Fonts<'_> {
        let faces = self
            .0
            .iter()
            .filter_map(|(data, index)| Face::from_slice(data, *index));
        Fonts(faces.collect())
    }
}

pub struct Fonts<'a>(Vec<Face<'a>>);

struct Run {
    font: usize,
    /// `None` while it has only digits, punctuation and the like.
    script: Option<Script>,
    text: String,
}

/// A glyph, and where its origin is from the start of the baseline, in pixels.
struct Glyph {
    font: usize,
    id: GlyphId,
    origin: Vector,
}

fn scale(face: &Face<'_>) -> f32 {
    EM / face.units_per_em() as f32
}

impl Fonts<'_> {
    /// Cuts text of one direction into runs, in the order in which it is read.
    fn runs(&self, text: &str) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for character in text.chars() {
            let script = Some(character.script())
                .filter(|it| !matches!(it, Script::Common | Script::Inherited));
            let has_it =
                |face: &Face<'_>| is_invisible(character) || face.glyph_index(character).is_some();
            let suits = |run: &&mut Run| {
                has_it(&self.0[run.font]) && run.script.zip(script).is_none_or(|(a, b)| a == b)
            };
            if let Some(run) = runs.last_mut().filter(suits) {
                run.script = run.script.or(script);
                run.text.push(character);
            } else if let Some(font) = self.0.iter().position(has_it) {
                runs.push(Run {
                    font,
                    script,
                    text: character.into(),
                });
            }
        }
        runs
    }

    /// The glyphs of a line from left to right, and its width.
    fn shape(&self, line: &str) -> (Vec<Glyph>, f32) {
        let (mut glyphs, mut pen) = (Vec::new(), 0.0);
        if line.is_empty() {
            return (glyphs, pen);
        }
        let (levels, ranges) = ParagraphBidiInfo::new(line, None).visual_runs(0..line.len());
        for range in ranges {
            let mut direction = Direction::LeftToRight;
            let mut runs = self.runs(&line[range.clone()]);
            if levels[range.start].is_rtl() {
                direction = Direction::RightToLeft;
                runs.reverse();
            }
            for Run { font, text, .. } in runs {
                let mut buffer = UnicodeBuffer::new();
                buffer.push_str(&text);
                buffer.set_direction(direction);
                let (shaped, scale) = (
                    rustybuzz::shape(&self.0[font], &[], buffer),
                    scale(&self.0[font]),
                );
                for (info, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
                    let offset = Vector::new(place.x_offset as f32, -place.y_offset as f32) * scale;
                    glyphs.push(Glyph {
                        font,
                        id: GlyphId(info.glyph_id as u16),
                        origin: offset + Vector::new(pen, 0.0),
                    });
                    pen += place.x_advance as f32 * scale;
                }
            }
        }
        (glyphs, pen)
    }
}

/// Collects outlines, turning a font's units, which count upward, into pixels.
struct Outlines {
    path: Vec<Command>,
    origin: Vector,
    scale: f32,
}

impl Outlines {
    fn point(&self, x: f32, y: f32) -> Vector {
        self.origin + Vector::new(x, -y) * self.scale
    }
}

impl OutlineBuilder for Outlines {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::MoveTo(self.point(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.push(Command::LineTo(self.point(x, y)));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path
            .push(Command::QuadTo(self.point(x1, y1), self.point(x, y)));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.push(Command::CurveTo(
            self.point(x1, y1),
            self.point(x2, y2),
            self.point(x, y),
        ));
    }

    fn close(&mut self) {
        self.path.push(Command::Close);
    }
}

impl Font for Fonts<'_> {
    fn line_height(&self) -> i32 {
        LINE_HEIGHT
    }

    fn width(&self, line: &str) -> i32 {
        self.shape(line).1.ceil() as i32
    }

    fn draw(&self, line: &str, canvas: &mut Canvas, x: i32, y: i32) {
        // Marks may reach into the lines above and below.
        let size = Size::new(canvas.size.width, 3 * LINE_HEIGHT);
        let start = Vector::new(x as f32, LINE_HEIGHT as f32 + BASELINE);
        let mut path = Vec::new();
        for Glyph { font, id, origin } in self.shape(line).0 {
            let mut outlines = Outlines {
                path,
                origin: start + origin,
                scale: scale(&self.0[font]),
            };
            self.0[font].outline_glyph(id, &mut outlines);
            path = outlines.path;
        }
        let (coverage, _) = Mask::new(&path)
            .size(size.width as u32, size.height as u32)
            .render();
        canvas.draw(&white(size, &coverage), 0, y - LINE_HEIGHT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `typed` must come out as the glyphs of `seen`, from left to right.
    fn expect_glyphs(typed: &str, seen: &str) {
        let files = Files::covering(typed).unwrap();
        let fonts = files.fonts();
        let glyphs = fonts.shape(typed).0;
        assert_eq!(glyphs.len(), seen.chars().count());
        for (glyph, character) in glyphs.iter().zip(seen.chars()) {
            assert_eq!(Some(glyph.id), fonts.0[glyph.font].glyph_index(character));
        }
    }

    #[test]
    fn hebrew_runs_from_right_to_left_within_a_line() {
        expect_glyphs("a \u{5d0}\u{5d1} b", "a \u{5d1}\u{5d0} b");
    }

    #[test]
    fn arabic_letters_join() {
        expect_glyphs("\u{628}\u{628}\u{628}", "\u{fe90}\u{fe92}\u{fe91}");
    }

    #[test]
    fn an_accent_joins_its_letter() {
        expect_glyphs("S\u{326}", "Ș");
    }
}
