//! One instruction at a time.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::immediates::Ieee32;
use cranelift_codegen::ir::types::{F32, I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_entity::PrimaryMap;
use rcc_core::abi::{Effect, Exit, Fault, Frame, Ram, Service, SiteId};
use rcc_ir::{Array, BinaryOp, BlockData, Bounds, Inst, InstId, Type, UnaryOp};

use super::flow::Destination;
use super::{TRUSTED, Translator, WORD_BYTES, machine_type, offset, signature};

impl Translator<'_> {
    pub(super) fn inst(
        &mut self,
        inst: &Inst,
        block: &BlockData,
        types: &PrimaryMap<InstId, Option<Type>>,
    ) -> Option<clif::Value> {
        let operands: Vec<clif::Value> = inst.operands().into_iter().map(|id| self.value(id)).collect();
        match *inst {
            Inst::Const(Type::Float, word) => {
                return Some(self.builder.ins().f32const(Ieee32::with_bits(word as u32)));
            }
            Inst::Const(_, word) => return Some(self.builder.ins().iconst(I64, word)),
            Inst::Load(var) => return Some(self.load_var(var)),
            Inst::LoadElement(array, _) => {
                let (address, offset) = self.element(array, operands[0]);
                let ty = machine_type(self.unit.program.arrays[array].ty);
                return Some(self.builder.ins().load(ty, TRUSTED, address, offset));
            }
            Inst::Peek(_) => {
                let address = self.ram_address(operands[0]);
                return Some(self.builder.ins().uload8(I64, TRUSTED, address, 0));
            }
            Inst::Unary(op, a) => return Some(self.unary(op, types[a] == Some(Type::Float), operands[0])),
            Inst::Binary(op, a, _) => {
                return Some(self.binary(op, types[a] == Some(Type::Float), operands[0], operands[1]));
            }
            Inst::Compare(condition, a, b) => {
                let truth =
                    self.compare(condition, types[a]?, [a, b].map(|id| (self.value(id), block.constant(id))));
                return Some(self.builder.ins().uextend(I64, truth));
            }
            Inst::Select(..) => {
                return Some(self.builder.ins().select(operands[0], operands[1], operands[2]));
            }
            Inst::Call(service, _, site) => {
                let words: Vec<_> = operands
                    .iter()
                    .zip(service.params)
                    .map(|(&value, &ty)| self.word_of(value, ty))
                    .collect();
                let result = match self.hot.then(|| self.unit.layout.memo(block, inst)).flatten() {
                    Some(memo) => self.call_unless_known(memo, service, &words, site),
                    None => self.call(service, &words, site),
                };
                return Some(if service.result == Some(Type::Float) {
                    self.float_in(result)
                } else {
                    result
                });
            }

            Inst::Store(var, _) => self.store_var(var, operands[0]),
            Inst::StoreElement(array, ..) => {
                let (address, offset) = self.element(array, operands[0]);
                self.builder.ins().store(TRUSTED, operands[1], address, offset);
            }
            Inst::Poke(..) => {
                let address = self.ram_address(operands[0]);
                self.builder.ins().istore8(TRUSTED, operands[1], address, 0);
            }
            Inst::Check(_, bounds, fault, site) => {
                self.require(operands[0], bounds, Destination::Failure(operands[0], Exit::Fault(fault, site)))
            }
            Inst::Guard(value, Bounds { low, high: i64::MAX }, exit) if matches!(block.insts[value], Inst::Load(var) if self.is_budget(var)) =>
            {
                let is_short = self.is_budget_below(low);
                self.leave_if(is_short, Destination::Block(exit));
            }
            Inst::Guard(value, bounds, exit)
                if matches!(block.insts[value], Inst::Compare(..))
                    && bounds.contains(1)
                    && !bounds.contains(0) =>
            {
                self.leave_unless(operands[0], Destination::Block(exit));
            }
            Inst::Guard(_, bounds, exit) => self.require(operands[0], bounds, Destination::Block(exit)),
            Inst::Charge(statements) => self.charge_constant(statements),
            Inst::ChargeFor(_) => _ = self.charge(operands[0]),
            Inst::Safepoint(statements, resume) => {
                let is_empty = self.empties_budget(statements);
                self.leave_if(is_empty, Destination::Exit(Exit::Yield(resume)));
            }
        }
        None
    }

    /// Tests both bounds with one comparison.
    fn require(&mut self, value: clif::Value, bounds: Bounds, otherwise: Destination) {
        let ins = self.builder.ins();
        let is_outside = match (bounds.low, bounds.high) {
            (low, high) if low > high => ins.iconst(I8, 1),
            (low, high) if low == high => ins.icmp_imm_s(IntCC::NotEqual, value, low),
            (i64::MIN, high) => ins.icmp_imm_s(IntCC::SignedGreaterThan, value, high),
            (low, i64::MAX) => ins.icmp_imm_s(IntCC::SignedLessThan, value, low),
            (0, high) => ins.icmp_imm_u(IntCC::UnsignedGreaterThan, value, high),
            (low, high) => {
                let above_low = ins.iadd_imm_s(value, -low);
                self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, above_low, high.wrapping_sub(low))
            }
        };
        self.leave_if(is_outside, otherwise);
    }

    /// Keeps an index below a power of two, so that memory safety rests on no analysis.
    fn confined(&mut self, index: clif::Value, size: u64) -> clif::Value {
        match self.constant(index) {
            Some(index) => self.builder.ins().iconst(I64, index & (size as i64 - 1)),
            None => self.builder.ins().band_imm_u(index, size as i64 - 1),
        }
    }

    fn constant(&self, value: clif::Value) -> Option<i64> {
        let dfg = &self.builder.func.dfg;
        let clif::InstructionData::UnaryImm { imm, .. } = dfg.insts[dfg.value_def(value).inst()?] else {
            return None;
        };
        Some(imm.bits())
    }

    fn element(&mut self, array: Array, index: clif::Value) -> (clif::Value, i32) {
        let index = self.confined(index, self.unit.program.arrays[array].capacity());
        let start = self.unit.layout.arrays[array];
        match self.constant(index) {
            Some(index) => (self.frame, offset(i64::from(start) + index)),
            None => (self.word_of_frame(index), offset(start)),
        }
    }

    pub(super) fn word_of_frame(&mut self, index: clif::Value) -> clif::Value {
        let index = self.pointer_sized(index);
        let bytes = self.builder.ins().ishl_imm_u(index, i64::from(WORD_BYTES.ilog2()));
        self.builder.ins().iadd(self.frame, bytes)
    }

    fn ram_address(&mut self, address: clif::Value) -> clif::Value {
        let pointer = self.isa.pointer_type();
        let ram = self
            .ram
            .unwrap_or_else(|| self.builder.ins().load(pointer, TRUSTED, self.frame, offset(Frame::RAM)));
        let address = self.confined(address, Ram::REACH as u64);
        let address = self.pointer_sized(address);
        self.builder.ins().iadd(ram, address)
    }

    fn pointer_sized(&mut self, word: clif::Value) -> clif::Value {
        match self.isa.pointer_type() {
            I64 => word,
            narrow => self.builder.ins().ireduce(narrow, word),
        }
    }

    fn unary(&mut self, op: UnaryOp, is_float: bool, a: clif::Value) -> clif::Value {
        let ins = self.builder.ins();
        match op {
            UnaryOp::Whole | UnaryOp::Bits => a,
            UnaryOp::Negate if is_float => ins.fneg(a),
            UnaryOp::Abs if is_float => ins.fabs(a),
            UnaryOp::Negate => ins.ineg(a),
            UnaryOp::Abs => ins.iabs(a),
            UnaryOp::ToFloat => ins.fcvt_from_sint(F32, a),
            UnaryOp::ToInt => ins.fcvt_to_sint_sat(I64, a),
            UnaryOp::Truncate => ins.trunc(a),
            UnaryOp::Sqrt => ins.sqrt(a),
        }
    }

    fn binary(&mut self, op: BinaryOp, is_float: bool, a: clif::Value, b: clif::Value) -> clif::Value {
        let ins = self.builder.ins();
        match op {
            BinaryOp::Add if is_float => ins.fadd(a, b),
            BinaryOp::Subtract if is_float => ins.fsub(a, b),
            BinaryOp::Multiply if is_float => ins.fmul(a, b),
            BinaryOp::Divide if is_float => ins.fdiv(a, b),
            BinaryOp::Add => ins.iadd(a, b),
            BinaryOp::Subtract => ins.isub(a, b),
            BinaryOp::Multiply => ins.imul(a, b),
            BinaryOp::Divide => ins.sdiv(a, b),
            BinaryOp::Remainder => ins.srem(a, b),
            BinaryOp::ShiftRight => ins.sshr(a, b),
            BinaryOp::And => ins.band(a, b),
            BinaryOp::Or => ins.bor(a, b),
            BinaryOp::Xor => ins.bxor(a, b),
        }
    }

    fn word_of(&mut self, value: clif::Value, ty: Type) -> clif::Value {
        if ty != Type::Float {
            return value;
        }
        let bits = self.builder.ins().bitcast(I32, MemFlagsData::new(), value);
        self.builder.ins().uextend(I64, bits)
    }

    fn float_in(&mut self, word: clif::Value) -> clif::Value {
        let bits = self.builder.ins().ireduce(I32, word);
        self.builder.ins().bitcast(F32, MemFlagsData::new(), bits)
    }

    pub(super) fn call(
        &mut self,
        service: &'static Service,
        words: &[clif::Value],
        site: SiteId,
    ) -> clif::Value {
        // A signal may change during the call, and whoever hears of it may ask where and when.
        if service.effect != Effect::Pure {
            let site = self.builder.ins().iconst(I64, i64::from(site.0));
            self.builder.ins().store(TRUSTED, site, self.frame, offset(Frame::SITE));
            self.save_all_but(&[]);
            self.store_budget();
        }
        let result = self.call_service(service, words);
        if service.effect == Effect::Timed {
            self.reload_budget();
        }
        if service.can_fail {
            self.require(
                result,
                Bounds::at_least(Fault::LOWEST_VALUE),
                Destination::Computed(result, site.0),
            );
        }
        result
    }

    /// Every call into the runtime is made here, through the frame's table.
    pub(super) fn call_service(&mut self, service: &'static Service, words: &[clif::Value]) -> clif::Value {
        if self.unit.is_bytecode {
            return self.call_host(service, words);
        }
        let (pointer, takes_frame) = (self.isa.pointer_type(), service.effect != Effect::Pure);
        let signature = *self.signatures.entry((words.len(), takes_frame)).or_insert_with(|| {
            let params = takes_frame.then_some(pointer).into_iter().chain(words.iter().map(|_| I64));
            self.builder.import_signature(signature(self.isa, params))
        });
        let function =
            self.builder.ins().load(pointer, TRUSTED, self.frame, offset(self.unit.layout.service(service)));
        let arguments: Vec<_> =
            takes_frame.then_some(self.frame).into_iter().chain(words.iter().copied()).collect();
        let call = self.builder.ins().call_indirect(signature, function, &arguments);
        self.builder.inst_results(call)[0]
    }

    /// Bytecode leaves its interpreter to call a service, which it names by its place in the table.
    fn call_host(&mut self, service: &'static Service, words: &[clif::Value]) -> clif::Value {
        let import = i64::from(self.unit.layout.service(service)) - Frame::SERVICES as i64;
        let arguments = [&[self.builder.ins().iconst(I64, import)], words].concat();
        let signature = *self.signatures.entry((arguments.len(), false)).or_insert_with(|| {
            self.builder.import_signature(signature(self.isa, arguments.iter().map(|_| I64)))
        });
        let name = self.builder.func.declare_imported_user_function(clif::UserExternalName::new(1, 0));
        let name = clif::ExternalName::user(name);
        let host = clif::ExtFuncData { name, signature, colocated: false, patchable: false };
        let host = self.builder.import_function(host);
        let call = self.builder.ins().call(host, &arguments);
        self.builder.inst_results(call)[0]
    }
}
