//! The operations of the low-level code.

use strc_kernel::Operator;
use strc_runtime::Service;
use strc_runtime::cell::Header;

use super::{Callee, FunctionId, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Binary(Operator),
    /// Whether the first is less than the second, as unsigned numbers.
    Below,
    /// The second operand if the first is 1, and the third if it is 0.
    Select,
    /// Takes this many steps from the fuel.
    Charge,
    /// The word by which a cell names this function.
    Code(FunctionId),
    Register(u32),
    SetRegister(u32),
    /// The register that is as many after this one as the operand says.
    Lookup(u32),
    /// An item of an input, from the address of its end and a negative index.
    Item(Item),
    /// Writes an item of the result, from the item and how many came before. It returns one more.
    Emit(Item),
    /// The value of an integer, and the integer of a value.
    Box,
    Unbox {
        consumes: bool,
    },
    /// The same for an integer that is known to be immediate.
    Tag,
    Untag,
    /// A word of a cell. No count changes.
    Load(u32),
    Store(u32),
    /// The [`Header`] of a cell.
    Header,
    /// A new cell with these fields.
    Construct(Header),
    /// The same in the husk that is the first operand, which had the first header.
    Rebuild(Header, Header),
    /// All the fields of a cell. Counting replaces it by loads and one of the next two, or by duplications.
    Unpack(Header),
    /// A cell as a husk that still holds its fields, which are the receiver's to load. A shared cell is copied.
    /// Further operands are fields that were loaded before, as for `Release`.
    Own(Header),
    /// Gives up the cell that is the first operand, and keeps those of its fields that are not absent.
    Release(Header),
    /// Gives back a husk of this many words.
    Free(u32),
    /// A cell of two words that no value refers to, and its end, which comes before the function's.
    Scratch,
    EndScratch,
    /// See [`Service::Walked`](strc_runtime::Service::Walked). It does nothing for a short walk.
    Walked,
    /// Its operand with one more reference.
    Share,
    Duplicate,
    Drop,
    /// The same for a value that has this header if it is a cell.
    DropAs(Header),
    /// Says that a value is immediate, so that it need not be dropped.
    Forget,
    /// A hint that the cell of a value, if it has one, is wanted soon.
    Prefetch,
    /// A hint that its operands are best computed by now.
    Hold,
    /// See [`Service::Steal`](strc_runtime::Service::Steal).
    Steal,
    Call(Callee),

    // Only sized programs have the rest.
    /// Stops the run if it has taken too many steps, or is to be interrupted.
    Poll,
    /// The result that wraps, and whether it is the exact one.
    Checked(Operator),
    Float(FloatOperator),
    FloatCompare(Operator),
    /// The address of the program's texts, plus this offset.
    Literal(u32),
    /// Of an address, an index, a size and a byte: the first index from there on that holds the byte, or the size.
    Find,
    /// Of two addresses and a size: the first index at which their bytes differ, or the size.
    Mismatch,
    /// Whether the engine has sweeps that stop. Most searches are short, so those must cost little to start.
    SweepsSearches,
    /// That of the module's [sweeps](super::Sweep) which has this index.
    Sweep(u32),
    /// It always has three operands. Those that trade an array consume it.
    Serve(Service),
    /// A word of a cell that has this header. No count changes.
    Field(Header, u32),
    /// That of an array.
    Length,
    /// A word of an item, from an array and an index. No count changes.
    Element(Element),
    /// The same, with the reference that the array held. The word is then overwritten, or cut off.
    TakeElement(Element),
    SetElement(Element),
    /// Trades an array for one that has room for another item.
    Reserve,
    /// Until counts are explicit, these stand for the three before. Each trades an array of this header for another.
    /// `Replace` takes an index and an item, and `Append` an item. The counted words of an item that goes are targets.
    Replace(Header),
    Append(Header),
    Shorten(Header),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// The bytes of an item. If there is one, that is all that is read or written.
    pub stride: u32,
    pub word: u32,
}

/// Each is the primitive of the core that has its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    SquareRoot,
    Floor,
    FromInteger,
    ToInteger,
    ToBits,
    FromBits,
}

impl FloatOperator {
    /// The bits that every NaN is read as, so that the engines agree.
    pub const NAN: i64 = 0x7ff8_0000_0000_0000;

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }
}

impl Operation {
    /// Whether it takes over the reference of an operand, and does not only look at it.
    pub(crate) fn consumes(self, operand: usize) -> bool {
        use Operation::*;
        match self {
            Construct(_) | Rebuild(..) | SetRegister(_) | Call(_) | Replace(_) | Append(_) | Shorten(_) => true,
            Own(_)
            | Emit(self::Item::Value)
            | Reserve
            | Sweep(_)
            | Serve(Service::Extend | Service::Repeat | Service::Lengthen | Service::Adopt) => operand == 0,
            Store(_) => operand == 1,
            SetElement(_) => operand == 2,
            _ => false,
        }
    }
}
