; What the checks of verify mode call. It needs only the C library. SIZE stands for the type of size_t.

declare i32 @dprintf(i32, ptr, ...)
declare void @abort()
declare ptr @calloc(SIZE, SIZE)

; Keeps the signatures as they are for checks that a later pass adds.
@llvm.compiler.used = appending global [3 x ptr] [ptr @octalias.check, ptr @octalias.open, ptr @octalias.touch], section "llvm.metadata"

; The number of scopes that this thread has opened.
@octalias.scopes = internal thread_local global i64 0

; Who touched which byte: 2^20 entries, made on first use. An entry that another byte needs is forgotten, which can
; hide an overlap but never invents one.
%octalias.entry = type { i64, i64, [2 x i64] } ; The scope, the address, and each side's first stamp or 0.
@octalias.table = internal thread_local global ptr null

; Unless %holds, prints the values by the format and ends the program.
define internal void @octalias.check(i1 %holds, ptr %format, i64 %a, i64 %b, i64 %c, i64 %d, i64 %e, i64 %f) noinline nounwind {
  br i1 %holds, label %done, label %fail
fail:
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr %format, i64 %a, i64 %b, i64 %c, i64 %d, i64 %e, i64 %f)
  call void @abort()
  unreachable
done:
  ret void
}

; If %now, gives the variable at %scope a number of its own, so that all that was touched in it is forgotten.
define internal void @octalias.open(ptr %scope, i1 %now) noinline nounwind {
  br i1 %now, label %open, label %done
open:
  %counter = call ptr @llvm.threadlocal.address(ptr @octalias.scopes)
  %last = load i64, ptr %counter
  %next = add i64 %last, 1
  store i64 %next, ptr %counter
  store i64 %next, ptr %scope
  br label %done
done:
  ret void
}

; Notes that the sides in the mask %sides touch %size bytes. It fails if the opposite side has touched one in this
; scope, unless its stamp is %exempt. The format gets the address and the two stamps, less one.
define internal void @octalias.touch(ptr %variable, i64 %sides, i64 %start, i64 %size, i64 %stamp, i64 %exempt, ptr %format) noinline nounwind {
entry:
  %scope = load i64, ptr %variable
  %closed = icmp eq i64 %scope, 0
  %home = call ptr @llvm.threadlocal.address(ptr @octalias.table)
  %old = load ptr, ptr %home
  %missing = icmp eq ptr %old, null
  br i1 %missing, label %allocate, label %begin
allocate:
  %new = call ptr @calloc(SIZE 1048576, SIZE 32)
  store ptr %new, ptr %home
  br label %begin
begin:
  %table = phi ptr [ %old, %entry ], [ %new, %allocate ]
  %no.table = icmp eq ptr %table, null
  %idle = or i1 %closed, %no.table
  %on.first = trunc i64 %sides to i1
  %on.second = icmp uge i64 %sides, 2
  %claim = ptrtoint ptr %variable to i64
  br i1 %idle, label %done, label %test
test:
  %offset = phi i64 [ 0, %begin ], [ %next, %byte ]
  %more = icmp ult i64 %offset, %size
  br i1 %more, label %byte, label %done
byte:
  ; Bytes that are near each other get entries that are near each other, from a start that depends on the claim.
  %address = add i64 %start, %offset
  %region = lshr i64 %address, 20
  %key = xor i64 %region, %claim
  %mixed = mul i64 %key, -7046029254386353131
  %shift = lshr i64 %mixed, 44
  %shifted = add i64 %address, %shift
  %index = and i64 %shifted, 1048575
  %scope.at = getelementptr %octalias.entry, ptr %table, i64 %index, i32 0
  %address.at = getelementptr %octalias.entry, ptr %table, i64 %index, i32 1
  %first.at = getelementptr %octalias.entry, ptr %table, i64 %index, i32 2, i64 0
  %second.at = getelementptr %octalias.entry, ptr %table, i64 %index, i32 2, i64 1
  %its.scope = load i64, ptr %scope.at
  %its.address = load i64, ptr %address.at
  %its.first = load i64, ptr %first.at
  %its.second = load i64, ptr %second.at
  %same.scope = icmp eq i64 %its.scope, %scope
  %same.address = icmp eq i64 %its.address, %address
  %ours = and i1 %same.scope, %same.address
  %first = select i1 %ours, i64 %its.first, i64 0
  %second = select i1 %ours, i64 %its.second, i64 0

  ; An access on both sides is alone with itself, or a write in a loop, and then the second side has every access.
  %opposite = select i1 %on.first, i64 %second, i64 %first
  %untouched = icmp eq i64 %opposite, 0
  %allowed = icmp eq i64 %opposite, %exempt
  %apart = or i1 %untouched, %allowed
  %then = sub i64 %opposite, 1
  %now = sub i64 %stamp, 1
  call void @octalias.check(i1 %apart, ptr %format, i64 %address, i64 %then, i64 %now, i64 0, i64 0, i64 0)

  %first.free = icmp eq i64 %first, 0
  %second.free = icmp eq i64 %second, 0
  %takes.first = and i1 %on.first, %first.free
  %takes.second = and i1 %on.second, %second.free
  %new.first = select i1 %takes.first, i64 %stamp, i64 %first
  %new.second = select i1 %takes.second, i64 %stamp, i64 %second
  store i64 %scope, ptr %scope.at
  store i64 %address, ptr %address.at
  store i64 %new.first, ptr %first.at
  store i64 %new.second, ptr %second.at
  %next = add i64 %offset, 1
  br label %test
done:
  ret void
}
