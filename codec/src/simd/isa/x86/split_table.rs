//! Split-table multiplication, which is the same at every register width.

/// Implements `Isa` from one width's intrinsics. `broadcast` fills a register with 16 bytes.
macro_rules! split_table_isa {
    (
        $isa:ident on $register:ident, features: $features:literal,
        machine: $machine:expr, step: $step:literal, dense_rows: $dense_rows:expr,
        broadcast: $broadcast:path, splat: $splat:ident, shift: $shift:ident,
        shuffle: $shuffle:ident, saturating_add: $saturating_add:ident,
    ) => {
        impl Lookup for $register {
            #[cfg_attr(optimized, inline(always))]
            fn nibbles(self) -> [Self; 2] {
                // SAFETY: holding a register proves the features.
                unsafe {
                    let mask = Self($splat(0x0f));
                    [self.and(mask), Self($shift::<4>(self.0)).and(mask)]
                }
            }

            #[cfg_attr(optimized, inline(always))]
            fn look_up(self, table: &[u8; 16]) -> Self {
                // SAFETY: holding a register proves the features, and the table has 16 bytes.
                unsafe {
                    Self($shuffle($broadcast(_mm_loadu_si128(table.as_ptr().cast())), self.0))
                }
            }

            #[cfg_attr(optimized, inline(always))]
            fn saturating_add(self, other: Self) -> Self {
                // SAFETY: holding a register proves the features.
                unsafe { Self($saturating_add(self.0, other.0)) }
            }
        }

        impl Isa for $isa {
            type Register = $register;
            type Table = nibbles::Products;
            type Factor = [$register; 2];
            type Operand = [$register; 2];
            type Elements = Logarithms<$register>;

            const TRAITS: Traits = Traits {
                machine: $machine,
                table_bytes: size_of::<Self::Table>(),
                step: $step,
                narrow: 2,
                wide: $step / $register::BYTES,
                dense_rows: $dense_rows,
            };
            const DOUBLING_OFFSET: u8 = REDUCTION;

            #[cfg_attr(optimized, inline(always))]
            fn table(constant: u8) -> &'static Self::Table {
                &nibbles::PRODUCTS[usize::from(constant)]
            }

            fn map_table(images: [u8; 8]) -> Self::Table {
                nibbles::Products::new(images)
            }

            #[cfg_attr(optimized, inline(always))]
            unsafe fn load_factor(products: &Self::Table) -> Self::Factor {
                // SAFETY: the caller vouches for the features, and each table has 16 bytes.
                unsafe {
                    [
                        $register($broadcast(_mm_loadu_si128(products.low.as_ptr().cast()))),
                        $register($broadcast(_mm_loadu_si128(products.high.as_ptr().cast()))),
                    ]
                }
            }

            #[cfg_attr(optimized, inline(always))]
            fn operand(value: $register) -> Self::Operand {
                value.nibbles()
            }

            #[cfg_attr(optimized, inline(always))]
            fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand {
                [a[0].xor(b[0]), a[1].xor(b[1])]
            }

            #[cfg_attr(optimized, inline(always))]
            fn mul([low, high]: Self::Operand, factor: Self::Factor) -> $register {
                // SAFETY: holding a register proves the features.
                unsafe {
                    $register($shuffle(factor[0].0, low.0))
                        .xor($register($shuffle(factor[1].0, high.0)))
                }
            }

            #[cfg_attr(optimized, inline(always))]
            fn double(value: $register) -> $register {
                // SAFETY: holding a register proves the features.
                let unless_carry = unsafe { $shuffle($splat(REDUCTION as i8), value.0) };
                value.add(value).xor($register(unless_carry))
            }

            #[target_feature(enable = $features)]
            #[inline(never)]
            unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool {
                // SAFETY: the kernel contract, and the widths divide `TRAITS.step`.
                unsafe {
                    K::run::<Self, { $isa::TRAITS.narrow }, { $isa::TRAITS.wide }>(setup, job)
                }
            }
        }
    };
}

pub(super) use split_table_isa;
