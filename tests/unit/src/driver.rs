// SPDX-License-Identifier: GPL-2.0

//! The driver's files that need no kernel, under the paths that they have in the module.

#![allow(dead_code, unused_imports)] // The module's build is the one that knows what is dead.

pub(crate) use self::src::*;

#[path = "../../../src"]
mod src {
    pub(crate) mod bt8xx {
        pub(crate) mod capture_format;
        pub(crate) mod field_scheduler;
        pub(crate) mod risc;
        pub(crate) mod scaler;
        pub(crate) mod standard;
        pub(crate) mod vbi;
    }

    pub(crate) mod display {
        pub(crate) mod osd;
        pub(crate) mod output {
            pub(crate) mod format;
        }
        pub(crate) mod planner;
        pub(crate) mod window;
    }

    pub(crate) mod kapi {
        pub(crate) mod invariant;
    }

    pub(crate) mod memory {
        pub(crate) mod bus_map;
    }

    pub(crate) mod parameters {
        pub(crate) mod list;
    }

    pub(crate) mod pixel;

    pub(crate) mod source {
        pub(crate) mod debounce;
    }

    pub(crate) mod v4l2 {
        pub(crate) mod compat;
    }
}
