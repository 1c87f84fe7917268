// What debug information says of the source: places, variables and types.
#include "shim.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DebugProgramInstruction.h"
#include "llvm/IR/GlobalVariable.h"

struct Location {
  Text file, directory;
  unsigned line, column;
};

struct Declaration {
  Text name, scope, file, directory;
  unsigned line;
};

struct Member {
  Text name;
  DIType *type;
};

enum class Kind : uint8_t { Other, Signed, Unsigned, Float, Pointer, Reference, Record };

static bool describe(const DILocation *location, Location *out) {
  if (location)
    *out = {text(location->getFilename()), text(location->getDirectory()), location->getLine(), location->getColumn()};
  return location;
}

// The name of the member of a structure that holds a bit.
static StringRef memberAt(DIType *type, uint64_t bit) {
  while (auto *alias = dyn_cast_or_null<DIDerivedType>(type))
    type = alias->getBaseType();
  if (auto *record = dyn_cast_or_null<DICompositeType>(type))
    for (DINode *element : record->getElements())
      if (auto *member = dyn_cast_or_null<DIDerivedType>(element))
        if (bit - member->getOffsetInBits() < member->getSizeInBits())
          return member->getName();
  return "";
}

// The type without its typedefs and qualifiers.
static DIType *plain(DIType *type) {
  while (auto *derived = dyn_cast_or_null<DIDerivedType>(type)) {
    if (!is_contained({dwarf::DW_TAG_typedef, dwarf::DW_TAG_const_type, dwarf::DW_TAG_volatile_type,
                       dwarf::DW_TAG_restrict_type, dwarf::DW_TAG_atomic_type},
                      derived->getTag()))
      break;
    type = derived->getBaseType();
  }
  return type;
}

static DIVariable *variableOf(Value *value) {
  if (auto *global = dyn_cast<GlobalVariable>(value)) {
    SmallVector<DIGlobalVariableExpression *, 1> all;
    global->getDebugInfo(all);
    return all.empty() ? nullptr : all.front()->getVariable();
  }
  SmallVector<DbgVariableRecord *> records;
  if (isa<Instruction, Argument>(value))
    findDbgUsers(value, records);
  // A variable's own storage, or else the variable that gets the value where it is defined, or else the one that was
  // declared first.
  auto *definition = dyn_cast<Instruction>(value);
  auto rank = [&](DbgVariableRecord *record) {
    DILocalVariable *variable = record->getVariable();
    bool isLater = definition && record->getParent() != definition->getParent();
    return std::tuple(!record->isDbgDeclare(), isLater, variable->getLine(), !variable->isParameter(),
                      variable->getName());
  };
  DbgVariableRecord *best = nullptr;
  for (DbgVariableRecord *record : records) {
    DILocalVariable *variable = record->getVariable();
    bool isWritten = !variable->isArtificial() || variable->isObjectPointer();
    if (isWritten && !record->hasArgList() && record->getExpression()->getNumElements() == 0 &&
        (!best || rank(record) < rank(best)))
      best = record;
  }
  return best ? best->getVariable() : nullptr;
}

// The dimensions of a type, from the outermost: whether each is variable.
static SmallVector<bool> dimensionsOf(DIType *type) {
  SmallVector<bool> dimensions;
  for (DICompositeType *array;
       (array = dyn_cast_or_null<DICompositeType>(plain(type))) && array->getTag() == dwarf::DW_TAG_array_type;
       type = array->getBaseType())
    for (DINode *element : array->getElements()) {
      auto *range = dyn_cast<DISubrange>(element);
      auto *count = range ? dyn_cast_if_present<ConstantInt *>(range->getCount()) : nullptr;
      dimensions.push_back(!count || count->isNegative());
    }
  return dimensions;
}

extern "C" {

bool octalias_location(Instruction *instruction, Location *out) { return describe(instruction->getDebugLoc(), out); }

bool octalias_loop_location(Loop *loop, Location *out) { return describe(loop->getStartLoc(), out); }

// Of the variables that hold the value, one of the least inlined function is the one that the reader wrote.
Text octalias_variable_name(Value *value, Text *member) {
  SmallVector<DbgVariableRecord *> records;
  if (isa<Instruction, Argument>(value))
    findDbgUsers(value, records);
  auto rank = [](DbgVariableRecord *record) {
    unsigned depth = 0;
    for (const DILocation *at = record->getDebugLoc(); at; at = at->getInlinedAt())
      ++depth;
    DILocalVariable *variable = record->getVariable();
    return std::tuple(depth, record->getExpression()->isFragment(), variable->getLine(), variable->getName());
  };
  DbgVariableRecord *best = nullptr;
  for (DbgVariableRecord *record : records)
    if (!record->hasArgList() && !record->getExpression()->isComplex() && (!best || rank(record) < rank(best)))
      best = record;
  if (!best)
    return text("");
  if (auto fragment = best->getExpression()->getFragmentInfo())
    *member = text(memberAt(best->getVariable()->getType(), fragment->OffsetInBits));
  return text(best->getVariable()->getName());
}

Text octalias_source_variable(Value *value, DIType **type) {
  DIVariable *variable = variableOf(value);
  *type = variable ? plain(variable->getType()) : nullptr;
  return text(variable ? variable->getName() : "");
}

bool octalias_declaration(Function *function, Declaration *out) {
  DISubprogram *source = function->getSubprogram();
  if (!source)
    return false;
  DIScope *scope = source->getScope();
  *out = {text(source->getName()), text(isa_and_nonnull<DICompositeType>(scope) ? scope->getName() : ""),
          text(source->getFilename()), text(source->getDirectory()), source->getLine()};
  return true;
}

unsigned octalias_row_rank(Value *pointer) {
  SmallVector<DbgVariableRecord *> records;
  if (isa<Instruction, Argument>(pointer))
    findDbgUsers(pointer, records);
  unsigned most = 0;
  for (DbgVariableRecord *record : records) {
    DIType *type = plain(record->getVariable()->getType());
    auto *toRow = dyn_cast_or_null<DIDerivedType>(type);
    SmallVector<bool> row;
    if (record->isDbgDeclare() && !(row = dimensionsOf(type)).empty())
      row.erase(row.begin());
    else if (!record->isDbgDeclare() && toRow)
      row = dimensionsOf(toRow->getBaseType());
    // Fixed dimensions at the end are part of the element type, and those at the start fold into one factor.
    while (!row.empty() && !row.back())
      row.pop_back();
    while (row.size() > 1 && !row[0] && !row[1])
      row.erase(row.begin());
    most = std::max<unsigned>(most, row.size());
  }
  return most;
}

unsigned octalias_signature_size(Function *function) {
  DISubprogram *source = function->getSubprogram();
  return source && source->getType() ? source->getType()->getTypeArray().size() : 0;
}

DIType *octalias_signature_type(Function *function, unsigned index) {
  return plain(function->getSubprogram()->getType()->getTypeArray()[index]);
}

Kind octalias_source_kind(DIType *type) {
  if (auto *basic = dyn_cast<DIBasicType>(type)) {
    if (auto signedness = basic->getSignedness())
      return *signedness == DIBasicType::Signedness::Signed ? Kind::Signed : Kind::Unsigned;
    return basic->getEncoding() == dwarf::DW_ATE_float ? Kind::Float : Kind::Other;
  }
  switch (type->getTag()) {
  case dwarf::DW_TAG_pointer_type:
    return Kind::Pointer;
  case dwarf::DW_TAG_reference_type:
  case dwarf::DW_TAG_rvalue_reference_type:
    return Kind::Reference;
  case dwarf::DW_TAG_structure_type:
  case dwarf::DW_TAG_class_type:
  case dwarf::DW_TAG_union_type:
    return Kind::Record;
  default:
    return Kind::Other;
  }
}

Text octalias_source_type_name(DIType *type) { return text(type->getName()); }

bool octalias_source_target_is_const(DIType *type) {
  auto *pointer = dyn_cast<DIDerivedType>(type);
  DIType *target = pointer ? pointer->getBaseType() : nullptr;
  for (; target != plain(target); target = cast<DIDerivedType>(target)->getBaseType())
    if (target->getTag() == dwarf::DW_TAG_const_type)
      return true;
  return false;
}

uint64_t octalias_source_size(DIType *type) { return type->getSizeInBits() / 8; }

DIType *octalias_source_target(DIType *type) {
  auto *pointer = dyn_cast<DIDerivedType>(type);
  return pointer ? plain(pointer->getBaseType()) : nullptr;
}

bool octalias_source_is_reference(DIType *type) {
  return type->getTag() == dwarf::DW_TAG_reference_type || type->getTag() == dwarf::DW_TAG_rvalue_reference_type;
}

DIType *octalias_source_element(DIType *type) {
  auto *array = dyn_cast<DICompositeType>(type);
  return array && array->getTag() == dwarf::DW_TAG_array_type ? plain(array->getBaseType()) : nullptr;
}

bool octalias_source_member(DIType *type, uint64_t offset, uint64_t size, Member *out) {
  auto *record = dyn_cast<DICompositeType>(type);
  if (!record)
    return false;
  bool found = false;
  for (DINode *element : record->getElements()) {
    auto *member = dyn_cast_or_null<DIDerivedType>(element);
    if (!member || member->isStaticMember() ||
        !is_contained({dwarf::DW_TAG_member, dwarf::DW_TAG_inheritance}, member->getTag()))
      continue;
    DIType *inner = plain(member->getBaseType());
    if (!inner || member->getOffsetInBits() / 8 != offset)
      continue;
    // Of the members of a union, one of the right size.
    if (!found || (octalias_source_size(inner) == size && octalias_source_size(out->type) != size))
      *out = {text(member->getName()), inner};
    found = true;
  }
  return found;
}
}
