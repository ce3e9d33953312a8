//! A compact byte form for the manifest inside an executable, and for the mail inside a state.
//!
//! Writer and reader are always the same build, so this is no stored format and is never given foreign bytes.

pub trait Wire: Sized {
    fn put(&self, bytes: &mut Vec<u8>);
    fn take(bytes: &mut &[u8]) -> Self;
}

impl Wire for i64 {
    #[inline]
    fn put(&self, bytes: &mut Vec<u8>) {
        let mut zigzag = ((self << 1) ^ (self >> 63)) as u64;
        while zigzag >= 0x80 {
            bytes.push(zigzag as u8 | 0x80);
            zigzag >>= 7;
        }
        bytes.push(zigzag as u8);
    }

    #[inline]
    fn take(bytes: &mut &[u8]) -> Self {
        let (mut zigzag, mut length) = (u64::from(bytes[0] & 0x7f), 1);
        while bytes[length - 1] >= 0x80 {
            zigzag |= u64::from(bytes[length] & 0x7f) << (7 * length);
            length += 1;
        }
        *bytes = &bytes[length..];
        (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
    }
}

impl Wire for u32 {
    fn put(&self, bytes: &mut Vec<u8>) {
        i64::from(*self).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        i64::take(bytes) as u32
    }
}

impl Wire for bool {
    fn put(&self, bytes: &mut Vec<u8>) {
        i64::from(*self).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        i64::take(bytes) != 0
    }
}

impl Wire for String {
    fn put(&self, bytes: &mut Vec<u8>) {
        (self.len() as i64).put(bytes);
        bytes.extend(self.as_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let length = i64::take(bytes) as usize;
        let (text, rest) = bytes.split_at(length);
        *bytes = rest;
        String::from_utf8_lossy(text).into_owned()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        (self.len() as i64).put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        (0..i64::take(bytes)).map(|_| T::take(bytes)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.is_some().put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        bool::take(bytes).then(|| T::take(bytes))
    }
}

/// Implements [`Wire`] from a list of fields. Leaving one out fails to compile.
macro_rules! wire {
    (struct $name:ident { $($field:ident),* }) => {
        impl $crate::wire::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                $(self.$field.put(bytes);)*
            }

            fn take(bytes: &mut &[u8]) -> Self {
                Self { $($field: $crate::wire::Wire::take(bytes)),* }
            }
        }
    };
    (enum $name:ident { $($tag:literal $variant:ident { $($field:ident),* }),* }) => {
        impl $crate::wire::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                match self {
                    $(Self::$variant { $($field),* } => {
                        i64::put(&$tag, bytes);
                        $($field.put(bytes);)*
                    })*
                }
            }

            fn take(bytes: &mut &[u8]) -> Self {
                match i64::take(bytes) {
                    $($tag => Self::$variant { $($field: $crate::wire::Wire::take(bytes)),* },)*
                    tag => unreachable!("no variant of {} is written as {tag}", stringify!($name)),
                }
            }
        }
    };
}
pub(crate) use wire;
