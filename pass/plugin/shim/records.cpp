// The structs of the source, and the types that accesses have there.
#include "shim.h"

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

// A struct, or without a type a compile unit.
struct Definition {
  DIType *type;
  Text file, directory;
  bool isInUnion;
};

// The type without its typedefs, qualifiers and dimensions.
static DIType *innermost(DIType *type) {
  while (type && type->getTag() != dwarf::DW_TAG_pointer_type) {
    if (auto *derived = dyn_cast<DIDerivedType>(type))
      type = derived->getBaseType();
    else if (type->getTag() == dwarf::DW_TAG_array_type)
      type = cast<DICompositeType>(type)->getBaseType();
    else
      break;
  }
  return type;
}

extern "C" {

void octalias_definitions(Module *module, void *list, void (*add)(void *, const Definition *)) {
  DebugInfoFinder finder;
  finder.processModule(*module);
  SmallPtrSet<DIType *, 16> inUnions;
  for (DIType *type : finder.types())
    if (type->getTag() == dwarf::DW_TAG_union_type) {
      inUnions.insert(type);
      for (DINode *element : cast<DICompositeType>(type)->getElements())
        inUnions.insert(innermost(dyn_cast_or_null<DIType>(element)));
    }
  auto report = [&](DIType *type, DIScope *scope) {
    Definition definition{type, text(scope->getFilename()), text(scope->getDirectory()), inUnions.contains(type)};
    add(list, &definition);
  };
  for (DICompileUnit *unit : finder.compile_units())
    report(nullptr, unit);
  for (DIType *type : finder.types())
    if (!type->isForwardDecl() && is_contained({dwarf::DW_TAG_structure_type, dwarf::DW_TAG_class_type}, type->getTag()))
      report(type, type);
}

bool octalias_source_has_layout(DIType *type, const DataLayout *layout, StructType *record) {
  const StructLayout *fields = layout->getStructLayout(record);
  return all_of(cast<DICompositeType>(type)->getElements(), [&](DINode *element) {
    auto *member = dyn_cast_or_null<DIDerivedType>(element);
    if (!member || member->getTag() != dwarf::DW_TAG_member || member->isStaticMember() || member->isBitField())
      return true;
    DIType *inner = innermost(member);
    // An empty class may have no field of its own.
    if (!inner || (isa<DICompositeType>(inner) && inner->getSizeInBits() <= 8))
      return true;
    return any_of(enumerate(record->elements()), [&](auto field) {
      bool isMistyped = isa<DIBasicType>(inner) ? field.value()->isPointerTy()
                                                : inner->getTag() == dwarf::DW_TAG_pointer_type && field.value()->isIntegerTy();
      return fields->getElementOffsetInBits(field.index()) == member->getOffsetInBits() && !isMistyped;
    });
  });
}

Text octalias_type_tag(Instruction *access) {
  MDNode *tag = access->getMetadata(LLVMContext::MD_tbaa);
  auto *type = tag && tag->getNumOperands() > 1 ? dyn_cast<MDNode>(tag->getOperand(1)) : nullptr;
  auto *name = type && type->getNumOperands() > 0 ? dyn_cast<MDString>(type->getOperand(0)) : nullptr;
  return text(name ? name->getString() : "");
}
}
