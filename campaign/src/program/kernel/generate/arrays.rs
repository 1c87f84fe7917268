//! The arrays of a kernel, and the accesses to them.

use super::*;

impl Generator {
    pub(super) fn header(&mut self) -> Header {
        let choices = [Header::Counted(Type::Usize), Header::Counted(Type::U32), Header::Ends];
        if self.is_c() { self.one_of(&choices) } else { choices[0] }
    }

    pub(super) fn slice(&mut self) -> Holder {
        Holder::Slice(if self.is_c() && self.chance(70) { self.index } else { Type::Usize })
    }

    /// What holds a row that is not in a table.
    pub(super) fn flat_holder(&mut self) -> Holder {
        let is_vector = self.chance(if self.wants(Guard::Fields) { 50 } else { 5 });
        if is_vector { Holder::Vector(self.header()) } else { self.slice() }
    }

    /// A new array that is not in the pool. Its length is cut to fit unless it is given.
    pub(super) fn declare(&mut self, holder: Holder, length: Option<Span>) -> Ptr {
        let percent_checked = match self.kernel.guard {
            Guard::Nests | Guard::Checks => 92,
            Guard::Inclusive | Guard::Pushes | Guard::Rows => 65,
            Guard::Fields | Guard::Wraps => 35,
            Guard::Blocks => 5,
            Guard::Columns | Guard::Jams | Guard::Tables | Guard::Channels | Guard::Orders | Guard::Choices => 0,
        };
        let language = self.kernel.language;
        let check = match language {
            Language::Rust => Check::Fail,
            Language::C if self.chance(percent_checked) => self.check,
            Language::C => Check::Absent,
        };
        let element = if self.chance(12) { self.one_of(&[Type::U8, Type::I16, Type::U32]) } else { self.element };
        self.kernel.arrays.push(Array { element, holder, check, is_written: false, length, rows: None });
        Ptr(self.kernel.arrays.len() - 1)
    }

    /// An array of the pool.
    pub(super) fn array(&mut self) -> Ptr {
        if self.pool.len() < self.pool_size && (self.pool.is_empty() || self.chance(75)) {
            let holder = if self.wants(Guard::Rows) && (self.pool.is_empty() || self.chance(70)) {
                Holder::Table(if self.is_c() && self.chance(45) { Header::Bare } else { self.header() })
            } else {
                self.flat_holder()
            };
            let array = self.declare(holder, None);
            self.pool.push(array);
            return array;
        }
        self.pool[self.random.usize(..self.pool.len())]
    }

    pub(super) fn row_at(&mut self, array: Ptr, number: Option<Expr>) -> Row {
        self.sites += 1;
        Row { array, number, site: self.sites }
    }

    /// The array itself, or some row if it is a table.
    pub(super) fn row(&mut self, array: Ptr) -> Row {
        let number = self.kernel.arrays[array.0].holder.is_table().then(|| self.row_number());
        self.row_at(array, number)
    }

    pub(super) fn place(&mut self) -> (Row, Expr) {
        if let Some(walked) = self.scope.walked.pop() {
            return walked;
        }
        let array = self.array();
        let row = self.row(array);
        let index = if row.number.is_some() { self.column() } else { self.subscript(array) };
        (row, index)
    }

    pub(super) fn load(&mut self, (row, index): (Row, Expr)) -> Expr {
        let variable = self.variable(self.kernel.arrays[row.array.0].element, Home::Local);
        let row = self.row_at(row.array, row.number);
        self.block.push(Stmt::Load(variable, row, index));
        self.scope.values.push(self.read(variable));
        self.read(variable)
    }

    pub(super) fn store(&mut self, (row, index): (Row, Expr), value: Expr) {
        let array = &mut self.kernel.arrays[row.array.0];
        array.is_written = true;
        let (value, row) = (value.to(array.element), self.row_at(row.array, row.number));
        self.block.push(Stmt::Store(row, index, value));
    }

    /// An index that is loaded from an array of bytes.
    pub(super) fn byte(&mut self) -> Expr {
        let holder = self.slice();
        let array = self.declare(holder, None);
        self.kernel.arrays[array.0].element = Type::U8;
        let at = self.level().map_or(self.number(0), |level| level.counter);
        let row = self.row_at(array, None);
        self.load((row, at)).to(self.index)
    }
}
