//! Compiles into an object file, whose `main` hands the manifest and the processes' code to the runtime.

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::threads::standalone::START_SYMBOL;
use cobegin_runtime::wire::Wire;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataDescription, FuncId, Linkage, Module, ModuleResult};
use cranelift_object::{ObjectBuilder, ObjectModule};
use target_lexicon::{Aarch64Architecture, Architecture, BinaryFormat, PointerWidth, Triple};

use super::native::{define, signature, target};
use super::{Engine, Error, frame_bytes};
use crate::ir::Program;

pub struct Object {
    pub bytes: Vec<u8>,
    /// Cranelift's form of each function.
    pub listing: String,
}

/// `triple` names another machine. The code uses no optional CPU features, so it runs on any of its kind.
pub fn compile(program: &Program, yields: bool, triple: Option<&str>, with_listing: bool) -> Result<Object, Error> {
    let machine = match triple {
        Some(triple) => {
            let parsed =
                triple.parse().map_err(|_| format!("`{triple}` is not a target, such as aarch64-apple-darwin"))?;
            let machine = Some(parsed).filter(is_supported).and_then(|it| isa::lookup(it).ok());
            machine.ok_or_else(|| {
                format!(
                    "code can be made only for x86-64 and AArch64, not for `{triple}`\nfor Windows, only x86-64 will do"
                )
            })?
        }
        None => cranelift_native::builder_with_options(false)?,
    };
    let builder = ObjectBuilder::new(target(machine, true)?, "program", cranelift_module::default_libcall_names());
    let (mut module, mut listing) = (ObjectModule::new(builder.map_err(|error| error.to_string())?), String::new());
    let functions = define(&mut module, program, Engine::Threads { yields }, with_listing.then_some(&mut listing))?;
    define_main(&mut module, program, &functions, yields).map_err(|error| error.to_string())?;
    Ok(Object { bytes: module.finish().emit().map_err(|error| error.to_string())?, listing })
}

/// Cranelift has no relocations for AArch64 in Windows's format, and the code takes words to be 64 bits, low byte first.
fn is_supported(triple: &Triple) -> bool {
    let has_format = match triple.binary_format {
        BinaryFormat::Elf | BinaryFormat::Macho => true,
        BinaryFormat::Coff => triple.architecture == Architecture::X86_64,
        _ => false,
    };
    let is_known =
        matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(Aarch64Architecture::Aarch64));
    is_known && has_format && triple.pointer_width() == Ok(PointerWidth::U64)
}

#[allow(clippy::result_large_err)]
fn define_main(module: &mut ObjectModule, program: &Program, functions: &[FuncId], yields: bool) -> ModuleResult<()> {
    let mut bytes = Vec::new();
    Manifest { frame_bytes: frame_bytes(program), ..program.manifest.clone() }.put(&mut bytes);
    let (length, mut manifest, mut entries) = (bytes.len(), DataDescription::new(), DataDescription::new());
    manifest.define(bytes.into());
    entries.define(vec![0; 8 * program.entries.len()].into());
    entries.set_align(8);
    for (position, entry) in program.entries.iter().enumerate() {
        let function = module.declare_func_in_data(functions[entry.function], &mut entries);
        entries.write_function_addr(8 * position as u32, function);
    }
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature = signature(module, 0);
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let block = builder.create_block();
    builder.switch_to_block(block);
    let mut arguments = Vec::new();
    for (data, after) in [(manifest, length as i64), (entries, yields.into())] {
        let id = module.declare_anonymous_data(false, false)?;
        module.define_data(id, &data)?;
        let symbol = module.declare_data_in_func(id, builder.func);
        arguments.extend([builder.ins().symbol_value(I64, symbol), builder.ins().iconst(I64, after)]);
    }
    let start = module.declare_function(START_SYMBOL, Linkage::Import, &signature(module, arguments.len()))?;
    let start = module.declare_func_in_func(start, builder.func);
    let call = builder.ins().call(start, &arguments);
    let status = builder.inst_results(call)[0];
    builder.ins().return_(&[status]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    let main = module.declare_function("main", Linkage::Export, &context.func.signature)?;
    module.define_function(main, &mut context)
}
