//! Calls of the runtime that a hot loop makes once in thousands of turns.
//!
//! Cranelift keeps a value on the stack throughout a loop if any call in it may overwrite its register, however cold
//! that call is. So on threads such a call takes a detour through a function that saves every register itself.

use std::mem::offset_of;

use cobegin_runtime::routines::{Context, Routine};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, FuncOrDataId, Linkage, Module};

use super::{Error, Symbols, signature};

/// Where a detour leaves the routine's result, since it may not change any register.
pub const RESULT: usize = offset_of!(Context, result);

pub fn declare(module: &mut dyn Module, routine: Routine) -> FuncId {
    let declared = module.declare_function(&name(routine), Linkage::Local, &sparing(module, routine));
    declared.expect("a detour is always declared alike")
}

fn name(routine: Routine) -> String {
    format!("detour_to_{}", routine.symbol())
}

fn sparing(module: &dyn Module, routine: Routine) -> Signature {
    Signature { returns: Vec::new(), call_conv: CallConv::PreserveAll, ..signature(module, 2 + routine.arity()) }
}

/// Defines those that the program's functions have asked for.
pub(super) fn define_all(module: &mut dyn Module, symbols: &Symbols) -> Result<(), Error> {
    for (&routine, &callee) in Routine::ALL.iter().zip(&symbols.routines) {
        if let Some(FuncOrDataId::Func(detour)) = module.get_name(&name(routine)) {
            define(module, routine, detour, callee)?;
        }
    }
    Ok(())
}

fn define(module: &mut dyn Module, routine: Routine, detour: FuncId, callee: FuncId) -> Result<(), Error> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = sparing(module, routine);
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);

    let given = builder.block_params(block).to_vec();
    let callee = module.declare_func_in_func(callee, builder.func);
    let call = builder.ins().call(callee, &given);
    let result = builder.inst_results(call)[0];
    builder.ins().store(MemFlagsData::trusted(), result, given[0], RESULT as i32);
    builder.ins().return_(&[]);

    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    module.define_function(detour, &mut context).map_err(|error| error.to_string())
}
