// SPDX-License-Identifier: GPL-2.0

//! The SSE2 and AVX2 kernels.
//!
//! The kernel's Rust target is soft-float, which rules intrinsics out. So each loop is inline
//! assembly, written once for both vector widths in the notation of [`instruction!`].
//! `Documentation/assembly.rst` teaches that notation.
//!
//! A function here does as many whole vectors as its rows hold and returns the number of pixels
//! done. That is zero if the [`PixelOps`](super::PixelOps) allow no vector instructions.
//!
//! No loop prefetches: that gains blends a tenth on Zen 1, but costs them a third on Zen 5.

/// The assembly for one statement.
///
/// `op d, a, b` is the AVX form of an instruction; for SSE2, `a` is first copied to `d`, so `b`
/// must not be `d`. Names are vector registers. A literal is an immediate, an assembler expression
/// or an address, and may mention inputs and constants in braces. `(table NAME)` is one of the
/// [`tables`]. The other statements come first.
macro_rules! instruction {
    // Assembles one block or the other.
    (if $condition:literal { $($then:tt)* } $({ $($otherwise:tt)* })?) => {
        concat!(
            ".if ", $condition, "\n", code!($($then)*),
            $(".else\n", code!($($otherwise)*),)? ".endif\n",
        )
    };
    // Runs the block for `{at}` from zero up to the input `end`, a multiple of the step.
    (repeat $step:literal { $($body:tt)* }) => {
        concat!("xor {at}, {at}\n", loop_to_end!($step, code!($($body)*)))
    };
    // The same, where the first block does four steps at once for as long as that many are left.
    (repeat_by_four $step:literal { $($four:tt)* } { $($one:tt)* }) => {
        concat!(
            "xor {at}, {at}\nsub {end}, 3 * (", $step, ")\njbe 5f\n.p2align 4\n2:\n",
            code!($($four)*),
            "add {at}, 4 * (", $step, ")\ncmp {at}, {end}\njb 2b\n",
            "5:\nadd {end}, 3 * (", $step, ")\n",
            loop_to_end!($step, code!($($one)*)),
        )
    };
    // Like `repeat`, but unrolled for AVX2. The block adds `\ahead` wherever it uses `{at}`.
    (unroll $step:literal { $($body:tt)* }) => { code! {
        if "{AVX2}" {
            repeat_by_four $step {
                each_step $step, 0, 1, 2, 3 { $($body)* };
            } else {
                each_step $step, 0 { $($body)* };
            };
        } else {
            repeat $step { each_step $step, 0 { $($body)* }; };
        };
    }};
    (each_step $step:literal $(, $turn:literal)+ { $($body:tt)* }) => {
        concat!(
            ".irp ahead", $(", (", $turn, " * (", $step, "))",)+ "\n",
            code!($($body)*), ".endr\n",
        )
    };
    // AVX2: takes each byte from `$b` where it is set in `$mask`, and else from `$a`.
    (select $d:ident, $a:ident, $b:tt, $mask:ident) => {
        concat!(
            "vpblendvb ", operand!("y" $d), ", ", operand!("y" $a), ", ", operand!("y" $b), ", ",
            operand!("y" $mask), "\n",
        )
    };
    // AVX2: an instruction on 128 bits. It needs no `vzeroupper`, so it suits a `width` of 16.
    (half $op:ident, $first:tt $(, $rest:tt)+) => {
        concat!(stringify!($op), " ", operand!("x" $first), $(", ", operand!("x" $rest),)+ "\n")
    };
    // Inserts the code of another macro.
    (expand $fragment:ident $(, $argument:tt)*) => { $fragment!($($argument),*) };
    // Plain assembly, which may use `{temp}`.
    (plain $($line:literal),+) => { concat!($($line, "\n"),+) };
    (load $d:ident, (table $name:ident)) => { either!("movdqa", $d, (table $name)) };
    (load $d:ident, $address:literal) => { either!("movdqu", $d, (memory $address)) };
    (store $address:literal, $s:ident) => { either!("movdqu", (memory $address), $s) };
    (copy $d:ident, $s:ident) => { either!("movdqa", $d, $s) };
    // Fills every dword with an assembler expression, from memory, which is quicker than `splat`.
    (constant $d:ident, $value:literal) => {
        concat!(
            ".pushsection .rodata.cst16, \"aM\", @progbits, 16\n.p2align 4\n",
            "8: .fill 4, 4, ", $value, "\n.popsection\n.if {AVX2}\n",
            "vpbroadcastd ", operand!("y" $d), ", dword ptr [rip + 8b]\n.else\n",
            "movdqa ", operand!("x" $d), ", [rip + 8b]\n.endif\n",
        )
    };
    // Fills every dword with an input.
    (splat $d:ident, $value:literal) => {
        concat!(
            "mov {temp}, ", $value, "\n.if {AVX2}\n",
            "vmovd ", operand!("x" $d), ", {temp:e}\n",
            "vpbroadcastd ", operand!("y" $d), ", ", operand!("x" $d), "\n.else\n",
            "movd ", operand!("x" $d), ", {temp:e}\n",
            "pshufd ", operand!("x" $d), ", ", operand!("x" $d), ", 0\n.endif\n",
        )
    };
    // Gives both words of each dword the value of its upper or its lower one.
    (upper_words $d:ident, $s:ident) => { code! {
        if "{AVX2}" { pshufb $d, $s, (table UPPER_WORDS); } else { shuffle_words $d, $s, 0xf5; };
    }};
    (lower_words $d:ident, $s:ident) => { code! {
        if "{AVX2}" { pshufb $d, $s, (table LOWER_WORDS); } else { shuffle_words $d, $s, 0xa0; };
    }};
    (shuffle_words $d:ident, $s:ident, $order:literal) => {
        concat!(either!("pshuflw", $d, $s, $order), either!("pshufhw", $d, $d, $order))
    };
    (shuffle_dwords $d:ident, $s:ident, $order:literal) => { either!("pshufd", $d, $s, $order) };
    ($op:ident $d:ident, $a:ident, $b:tt $(, $immediate:literal)?) => {
        concat!(
            ".if {AVX2}\nv", stringify!($op), " ",
            operand!("y" $d), ", ", operand!("y" $a), ", ", operand!("y" $b), $(", ", $immediate,)?
            "\n.else\n.if {", stringify!($d), "} != {", stringify!($a), "}\n",
            "movdqa ", operand!("x" $d), ", ", operand!("x" $a), "\n.endif\n",
            stringify!($op), " ", operand!("x" $d), ", ", operand!("x" $b), $(", ", $immediate,)?
            "\n.endif\n",
        )
    };
}

macro_rules! loop_to_end {
    ($step:literal, $body:expr) => {
        concat!(
            "cmp {at}, {end}\njae 6f\n.p2align 4\n2:\n",
            $body,
            "add {at}, ",
            $step,
            "\ncmp {at}, {end}\njb 2b\n6:\n",
        )
    };
}

/// An instruction that has the same operands in both instruction sets.
macro_rules! either {
    ($op:literal, $first:tt $(, $rest:tt)*) => {
        concat!(
            ".if {AVX2}\nv", $op, " ", operand!("y" $first), $(", ", operand!("y" $rest),)*
            "\n.else\n", $op, " ", operand!("x" $first), $(", ", operand!("x" $rest),)*
            "\n.endif\n",
        )
    };
}

macro_rules! operand {
    ($width:literal (memory $address:literal)) => {
        concat!("[", $address, "]")
    };
    ($width:literal (beyond $address:literal)) => {
        concat!("[", $address, " + {WIDTH}]")
    };
    ($width:literal (table $name:ident)) => {
        concat!("[rip + {", stringify!($name), "}]")
    };
    ($width:literal $register:ident) => {
        concat!($width, "mm{", stringify!($register), "}")
    };
    ($width:literal $text:literal) => {
        $text
    };
}

/// The assembly for a list of statements.
macro_rules! code {
    ($($op:ident $($operand:tt),+ $({ $($block:tt)* } $(else { $($other:tt)* })?)?;)*) => {
        concat!($(instruction!($op $($operand),+ $({ $($block)* } $({ $($other)* })?)?)),*)
    };
}

/// Gives names to lists of statements, which `expand` then inserts.
///
/// The parameters of a fragment are those of a macro: `ident` for a register, `literal` for text.
macro_rules! fragments {
    ($($(#[$doc:meta])* $name:ident $parameters:tt { $($body:tt)* })*) => {$(
        $(#[$doc])*
        macro_rules! $name {
            $parameters => { code! { $($body)* } };
        }
    )*};
}

/// Runs [`code!`] on vectors of `width` bytes.
///
/// `inputs` are local variables of 64 bits, `end` among them, and the code may change its copies.
/// `{WIDTH}` and `{AVX2}` are there for every kernel.
macro_rules! vector_asm {
    (
        width: $width:expr,
        vectors: [$($vector:ident),*],
        inputs: [$($input:ident),*],
        tables: [$($table:ident),*],
        constants: [$($constant:ident = $value:expr),* $(,)?],
        $($code:tt)*
    ) => {{
        #[allow(non_camel_case_types)]
        enum Register { $($vector,)* }
        const _: () = assert!([$(Register::$vector),*].len() <= 16);

        core::arch::asm!(
            // An operand that only some widths use must still be mentioned.
            concat!(
                "/* {WIDTH} {temp} ", $("{", stringify!($table), "}",)*
                $("{", stringify!($vector), "}",)* $("{", stringify!($constant), "}",)* " */",
            ),
            code!($($code)* if "{AVX2}" { plain "vzeroupper"; };),
            $($input = inout(reg) $input => _,)*
            at = out(reg) _,
            temp = out(reg) _,
            $($vector = const Register::$vector as u8,)*
            $($constant = const $value,)*
            WIDTH = const $width,
            AVX2 = const $width / 32,
            $($table = sym $crate::pixel::arch::x86::tables::$table,)*
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(nostack),
        )
    }};
}

/// Evaluates `$kernel` with the constant `WIDTH` set to the widest vector that `$ops` allow.
macro_rules! widest {
    ($ops:expr, $kernel:expr) => {
        match $ops.set {
            InstructionSet::Portable => 0,
            InstructionSet::Sse2 | InstructionSet::Sse41 => {
                const WIDTH: usize = 16;
                $kernel
            }
            InstructionSet::Avx2 => {
                const WIDTH: usize = 32;
                $kernel
            }
        }
    };
}

/// Sets the zero flag if every byte of the mask `$v` is set.
macro_rules! test_all_set {
    ($v:ident) => { concat!(
        ".if {AVX2}\nvpmovmskb {temp:e}, ", operand!("y" $v), "\ninc {temp:e}\n",
        ".else\npmovmskb {temp:e}, ", operand!("x" $v), "\ninc {temp:x}\n.endif\n",
    )};
}

/// Stores the first three quarters of `$v`, and spoils it.
macro_rules! store_triples {
    ($address:literal, $v:ident) => { concat!(
        ".if {AVX2}\n",
        "vmovdqu [", $address, "], ", operand!("x" $v), "\n",
        "vextracti128 ", operand!("x" $v), ", ", operand!("y" $v), ", 1\n",
        "vmovq qword ptr [", $address, " + 16], ", operand!("x" $v), "\n",
        ".else\n",
        "movq qword ptr [", $address, "], ", operand!("x" $v), "\n",
        "psrldq ", operand!("x" $v), ", 8\n",
        "movd dword ptr [", $address, " + 8], ", operand!("x" $v), "\n",
        ".endif\n",
    )};
}

pub(crate) mod convert;
pub(crate) mod mix;
pub(crate) mod scale;
pub(crate) mod stream;
mod tables;

/// How far a loop gets in `len` units if it advances by `step` and touches `reach` each time.
fn whole_steps(len: usize, step: usize, reach: usize) -> usize {
    len.saturating_sub(reach - step) / step * step
}

/// A dword with `word` in both halves.
const fn words(word: u32) -> u64 {
    (word as u64 & 0xffff) * 0x0001_0001
}
