// SPDX-License-Identifier: GPL-2.0

//! The tables of C callbacks that lead from the V4L2 core to a [`Node`].

use super::{
    events,
    node_data::NodeData,
    File,
    Node, //
};
use crate::kapi::{
    bindings,
    to_errno,
    uapi::{
        self,
        *, //
    },
    vb2::NodeQueue,
    MODULE_NAME, //
};
use core::{
    marker::PhantomData,
    mem::MaybeUninit,
    ptr, //
};
use kernel::{
    module::this_module,
    prelude::*, //
};

/// Makes an entry of `v4l2_ioctl_ops` from a closure that takes the node, the file and the
/// argument. It succeeds unless a `?` ends it. A method that takes just the argument can stand in its
/// place, as `method(Type)`.
///
/// The argument is a `&mut`, a `&` or a value, as C has a pointer, a `const` pointer or a value.
/// With a `HAS_*` constant of [`Node`] in front, only a node with that method gets the entry.
macro_rules! op {
    ($present:ident, $method:ident($($type:tt)*)) => {
        op!($present, |node, _, it: $($type)*| node.$method(it)?)
    };
    ($present:ident, $($closure:tt)*) => {
        if T::$present { op!($($closure)*) } else { None }
    };
    (|$data:pat_param, $file:pat_param, $arg:ident: &mut $type:ty| $body:expr) => {
        op!(|$data, $file, $arg: *mut $type| {
            // SAFETY: The core passes its own copy of the argument, which nothing else uses.
            let $arg = unsafe { &mut *$arg };
            $body
        })
    };
    (|$data:pat_param, $file:pat_param, $arg:ident: &$type:ty| $body:expr) => {
        op!(|$data, $file, $arg: *const $type| {
            // SAFETY: The core passes its own copy of the argument, which nothing else uses.
            let $arg = unsafe { &*$arg };
            $body
        })
    };
    (|$data:pat_param, $file:pat_param $(, $arg:ident: $type:ty)*| $body:expr) => {{
        fn body<T: Node>($data: &NodeData<T>, $file: &File $(, $arg: $type)*) -> Result {
            let () = $body;
            Ok(())
        }

        extern "C" fn callback<T: Node>(
            file: *mut bindings::file,
            _: *mut c_void
            $(, $arg: $type)*
        ) -> c_int {
            // SAFETY: The core calls a node's operations with an open file of that node.
            let (data, file) = unsafe { NodeData::<T>::of_file(file) };
            to_errno(body(data, file $(, $arg)*))
        }

        Some(callback::<T>)
    }};
}

/// An entry that is one of vb2's functions, for a node that has a queue.
macro_rules! with_queue {
    ($function:ident) => {
        match T::Queue::EXISTS {
            true => Some(bindings::$function),
            false => None,
        }
    };
}

/// The single-planar picture format in `format`.
fn pix(format: &mut v4l2_format) -> &mut v4l2_pix_format {
    // SAFETY: The core initialises the whole union, and any bytes are a valid `pix`.
    unsafe { &mut format.fmt.pix }
}

/// The raw VBI format in `format`.
fn vbi(format: &mut v4l2_format) -> &mut v4l2_vbi_format {
    // SAFETY: The core initialises the whole union, and any bytes are a valid `vbi`.
    unsafe { &mut format.fmt.vbi }
}

fn set_parameters<T: Node>(node: &T, file: &File, parameters: &mut v4l2_streamparm) -> Result {
    if parameters.type_ != V4L2_BUF_TYPE_VIDEO_CAPTURE {
        return Err(EINVAL);
    }
    // SAFETY: The core initialises the whole union, and any bytes are a valid `capture`.
    let wanted = unsafe { parameters.parm.capture.timeperframe };
    node.set_frame_interval(file, wanted)?;
    *parameters = node.parameters(parameters.type_)?;
    Ok(())
}

pub(super) struct Tables<T>(PhantomData<T>);

impl<T: Node> Tables<T> {
    pub(super) const FILE: &'static bindings::v4l2_file_operations =
        &bindings::v4l2_file_operations {
            owner: this_module::<crate::LocalModule>().as_ptr(),
            open: Some(Self::open),
            release: Some(Self::release),
            read: with_queue!(vb2_fop_read),
            write: with_queue!(vb2_fop_write),
            poll: match T::Queue::EXISTS {
                true => Some(bindings::vb2_fop_poll),
                false => Some(bindings::v4l2_ctrl_poll),
            },
            mmap: with_queue!(vb2_fop_mmap),
            get_unmapped_area: None,
            unlocked_ioctl: Some(Self::ioctl),
            // Only private ioctls come this way, and their layout is the same for all callers.
            #[cfg(CONFIG_COMPAT)]
            compat_ioctl32: Some(Self::ioctl),
        };

    /// The entries for output formats repeat those for capture: the core calls only one set.
    pub(super) const IOCTL: &'static bindings::v4l2_ioctl_ops = &bindings::v4l2_ioctl_ops {
        vidioc_enum_fmt_vid_out: Self::COMMON.vidioc_enum_fmt_vid_cap,
        vidioc_g_fmt_vid_out: Self::COMMON.vidioc_g_fmt_vid_cap,
        vidioc_try_fmt_vid_out: Self::COMMON.vidioc_try_fmt_vid_cap,
        vidioc_s_fmt_vid_out: Self::COMMON.vidioc_s_fmt_vid_cap,
        vidioc_g_fmt_vid_out_overlay: Self::COMMON.vidioc_g_fmt_vid_overlay,
        ..Self::COMMON
    };

    const COMMON: bindings::v4l2_ioctl_ops = bindings::v4l2_ioctl_ops {
        vidioc_querycap: op!(|data, _, capability: &mut v4l2_capability| {
            uapi::set_name(&mut capability.driver, fmt!("{}", MODULE_NAME));
            uapi::set_name(&mut capability.card, fmt!("{}", data.info.name));
            capability.capabilities |= data.info.card_capabilities;
        }),
        vidioc_log_status: op!(|data, _| {
            data.log_status();
            data.controls().log(&data.device);
        }),

        vidioc_enum_fmt_vid_cap: op!(HAS_ENUM_FORMAT, |node, _, it: &mut v4l2_fmtdesc| {
            it.pixelformat = node.enum_format(it.index)?
        }),
        vidioc_g_fmt_vid_cap: op!(HAS_FORMAT, |node, file, it: &mut v4l2_format| {
            *pix(it) = node.format(file)
        }),
        vidioc_try_fmt_vid_cap: op!(HAS_TRY_FORMAT, |node, file, it: &mut v4l2_format| {
            *pix(it) = node.try_format(file, pix(it))
        }),
        vidioc_s_fmt_vid_cap: op!(HAS_SET_FORMAT, |node, file, it: &mut v4l2_format| {
            *pix(it) = node.set_format(file, pix(it))?
        }),
        vidioc_g_fmt_vbi_cap: op!(HAS_VBI_FORMAT, |node, file, it: &mut v4l2_format| {
            *vbi(it) = node.vbi_format(file)
        }),
        vidioc_try_fmt_vbi_cap: op!(HAS_TRY_VBI_FORMAT, |node, _, it: &mut v4l2_format| {
            *vbi(it) = node.try_vbi_format(vbi(it))
        }),
        vidioc_s_fmt_vbi_cap: op!(HAS_SET_VBI_FORMAT, |node, file, it: &mut v4l2_format| {
            *vbi(it) = node.set_vbi_format(file, vbi(it))?
        }),
        vidioc_enum_framesizes: op!(HAS_FRAME_SIZES, |node, _, it: &mut v4l2_frmsizeenum| {
            it.__bindgen_anon_1.stepwise = node.frame_sizes(it.pixel_format)?;
            it.type_ = V4L2_FRMSIZE_TYPE_STEPWISE;
            (it.index == 0).then_some(()).ok_or(EINVAL)?
        }),
        vidioc_enum_frameintervals: op! { HAS_FRAME_INTERVALS, |node, _, it: &mut v4l2_frmivalenum| {
            let [min, max] = node.frame_intervals(it)?;
            let step = v4l2_fract { numerator: 1, denominator: 1 };
            it.__bindgen_anon_1.stepwise = v4l2_frmival_stepwise { min, max, step };
            it.type_ = V4L2_FRMIVAL_TYPE_CONTINUOUS;
            (it.index == 0).then_some(()).ok_or(EINVAL)?
        }},
        vidioc_g_parm: op!(HAS_PARAMETERS, |node, _, it: &mut v4l2_streamparm| {
            *it = node.parameters(it.type_)?
        }),
        vidioc_s_parm: op! { HAS_SET_FRAME_INTERVAL, |node, file, it: &mut v4l2_streamparm| {
            set_parameters(&**node, file, it)?
        }},
        vidioc_g_pixelaspect: op! { HAS_PIXEL_ASPECT, |node, _, kind: c_int, it: *mut v4l2_fract| {
            let value = node.pixel_aspect(kind as u32)?;
            // SAFETY: The core passes a field of its own copy of the argument.
            unsafe { it.write(value) }
        }},
        vidioc_g_selection: op!(HAS_SELECTION, |node, _, it: &mut v4l2_selection| {
            it.r = node.selection(it.type_, it.target)?
        }),
        vidioc_s_selection: op!(HAS_SET_SELECTION, |node, file, it: &mut v4l2_selection| {
            it.r = node.set_selection(file, it)?
        }),

        vidioc_g_std: op! { HAS_STANDARD, |node, _, it: &mut v4l2_std_id| *it = node.standard() },
        vidioc_s_std: op!(HAS_SET_STANDARD, |node, file, id: v4l2_std_id| {
            node.set_standard(file.has_buffers(), id)?
        }),
        vidioc_querystd: op!(HAS_QUERY_STANDARD, |node, _, it: &mut v4l2_std_id| {
            *it &= node.query_standard()?
        }),
        vidioc_enum_input: op!(HAS_ENUM_INPUT, enum_input(&mut v4l2_input)),
        vidioc_g_input: op!(HAS_INPUT, |node, _, it: &mut c_uint| *it = node.input()?),
        vidioc_s_input: op! { HAS_SET_INPUT, |node, file, it: c_uint| node.set_input(file, it)? },
        vidioc_enum_output: op!(HAS_ENUM_OUTPUT, enum_output(&mut v4l2_output)),
        vidioc_g_output: op!(HAS_OUTPUT, |node, _, it: &mut c_uint| *it =
            node.output()?),
        vidioc_s_output: op!(HAS_SET_OUTPUT, set_output(c_uint)),

        vidioc_enum_fmt_vid_overlay: op! { HAS_ENUM_OVERLAY_FORMAT, |node, _, it: &mut v4l2_fmtdesc| {
            it.pixelformat = node.enum_overlay_format(it.index)?
        }},
        // Without this entry the core refuses the overlay types in every ioctl. Nodes intercept
        // the call itself, so only a caller that changes the type meanwhile arrives here.
        vidioc_g_fmt_vid_overlay: op!(|_, _, _format: *mut v4l2_format| Err(EINVAL)?),

        vidioc_g_tuner: op!(HAS_TUNER, tuner(&mut v4l2_tuner)),
        vidioc_s_tuner: op!(HAS_SET_TUNER, set_tuner(&v4l2_tuner)),
        vidioc_g_frequency: op!(HAS_FREQUENCY, frequency(&mut v4l2_frequency)),
        vidioc_s_frequency: op!(HAS_SET_FREQUENCY, set_frequency(&v4l2_frequency)),
        vidioc_s_hw_freq_seek: op!(HAS_SEEK, |node, file, it: &v4l2_hw_freq_seek| {
            node.seek(file, it)?
        }),
        vidioc_enumaudio: op!(HAS_ENUM_AUDIO, enum_audio(&mut v4l2_audio)),
        vidioc_g_audio: op!(HAS_AUDIO, audio(&mut v4l2_audio)),
        vidioc_s_audio: op!(HAS_SET_AUDIO, set_audio(&v4l2_audio)),

        vidioc_reqbufs: with_queue!(vb2_ioctl_reqbufs),
        vidioc_create_bufs: with_queue!(vb2_ioctl_create_bufs),
        vidioc_prepare_buf: with_queue!(vb2_ioctl_prepare_buf),
        vidioc_querybuf: with_queue!(vb2_ioctl_querybuf),
        vidioc_qbuf: with_queue!(vb2_ioctl_qbuf),
        vidioc_dqbuf: with_queue!(vb2_ioctl_dqbuf),
        vidioc_expbuf: with_queue!(vb2_ioctl_expbuf),
        vidioc_streamon: with_queue!(vb2_ioctl_streamon),
        vidioc_streamoff: with_queue!(vb2_ioctl_streamoff),

        vidioc_subscribe_event: Some(events::subscribe::<T>),
        vidioc_unsubscribe_event: Some(bindings::v4l2_event_unsubscribe),

        // SAFETY: The table holds only optional function pointers, for which zero is `None`.
        ..unsafe { MaybeUninit::zeroed().assume_init() }
    };

    extern "C" fn ioctl(raw: *mut bindings::file, command: c_uint, arg: c_ulong) -> c_long {
        // SAFETY: The core calls a node's operations with an open file of that node.
        let (data, file) = unsafe { NodeData::<T>::of_file(raw) };
        let user = UserPtr::from_addr(arg);
        let taken = events::intercept(file, command, user);
        match taken.or_else(|| data.node.intercept(file, command, user)) {
            Some(result) => to_errno(result) as c_long,
            // SAFETY: These are the arguments of an ioctl on a node that has `ioctl_ops`.
            None => unsafe { bindings::video_ioctl2(raw, command, arg) },
        }
    }

    extern "C" fn open(raw: *mut bindings::file) -> c_int {
        // SAFETY: The core passes a file that is being opened on a registered node.
        let error = unsafe { bindings::v4l2_fh_open(raw) };
        if error == 0 {
            // SAFETY: The file is now open, on a node that has this table.
            unsafe { NodeData::<T>::of_file(raw) }.0.node.open();
        }
        error
    }

    /// No signal can end a wait in here, and vb2 keeps the node locked across the page faults of
    /// the queue's owner. So other files do not wait for the lock.
    extern "C" fn release(raw: *mut bindings::file) -> c_int {
        // SAFETY: The file is open until its handle is freed below, and holds the node beyond that.
        let (data, file) = unsafe { NodeData::<T>::of_file(raw) };
        data.node.release(file);
        let locked = match file.owns_queue() {
            true => Some(data.lock.lock()),
            false => data.lock.try_lock(),
        };
        match locked.filter(|_| T::Queue::EXISTS) {
            // SAFETY: `v4l2_fh_open` opened the file, and we hold the lock of its node's queue.
            Some(_locked) => unsafe { bindings::_vb2_fop_release(raw, ptr::null_mut()) },
            // Buffers without an owner are left to the file that holds the lock.
            // SAFETY: `v4l2_fh_open` opened the file, and the queue does not refer to it.
            None => unsafe { bindings::v4l2_fh_release(raw) },
        }
    }
}
