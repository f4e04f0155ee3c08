package syntax

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
)

// An Attribute is a GNU or C23 attribute that bears on what a program does.
type Attribute struct {
	Name  string            // without underscores around it
	Text  string            // the argument, if it is a name or a string
	Value cc.ExpressionNode // the argument, if it is computed

	argument Span
}

// Two keywords that cc lacks are passed on as attributes.
const (
	Constexpr   = "constexpr"
	Unqualified = "typeof_unqual"
)

var (
	plainAttributes    = strings.Fields("packed mode alias weak weakref cleanup section noreturn transparent_union gnu_inline ifunc visibility")
	computedAttributes = strings.Fields("aligned vector_size constructor destructor")
	// harmlessAttributes concern only messages, speed, calling conventions, or who may link to a name.
	harmlessAttributes = slices.Sorted(strings.FieldsSeq(`access alloc_align alloc_size always_inline annotate artificial assume assume_aligned availability
		btf_decl_tag btf_type_tag cdecl cf_check code_align cold common const counted_by deprecated designated_init diagnose_if
		disable_sanitizer_instrumentation dllexport dllimport enum_extensibility error expected_throw externally_visible fallthrough fastcall fd_arg
		fd_arg_read fd_arg_write fentry_name flag_enum flatten force_align_arg_pointer format format_arg function_return gcc_struct hot indirect_branch
		internal_linkage leaf likely malloc may_alias maybe_unused min_vector_width minsize ms_abi musttail no_address_safety_analysis no_builtin
		no_caller_saved_registers no_icf no_instrument_function no_profile_instrument_function no_randomize_layout no_reorder no_sanitize
		no_sanitize_address no_sanitize_coverage no_sanitize_memory no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_limit
		no_stack_protector nocf_check noclone nocommon nodebug noderef nodiscard noescape noinline noipa nomerge nonnull nonnull_if_nonzero nonstring
		noplt not_tail_called nothrow null_terminated_string_arg optimize optnone pass_object_size pass_dynamic_object_size patchable_function_entry
		preserve_all preserve_most pure regparm reproducible restrict retain returns_nonnull returns_twice sentinel simd stack_protect stdcall
		strict_flex_array sysv_abi tainted_args target target_clones tls_model unavailable uninitialized unlikely unsequenced unused used
		warn_if_not_aligned warn_unused warn_unused_result warning zero_call_used_regs
		acquire_capability acquire_shared_capability acquired_after acquired_before assert_capability assert_shared_capability capability
		exclusive_lock_function exclusive_locks_required exclusive_trylock_function guarded_by guarded_var lock_returned lockable locks_excluded
		no_thread_safety_analysis pt_guarded_by pt_guarded_var release_capability release_shared_capability requires_capability
		requires_shared_capability shared_lock_function shared_locks_required shared_trylock_function try_acquire_capability
		try_acquire_shared_capability unlock_function`))
)

func (f *fixer) attach(attribute *Attribute) {
	f.attributes[len(f.out)] = append(f.attributes[len(f.out)], attribute)
}

// attributeList sets aside the list within the double brackets that open at i.
func (f *fixer) attributeList(open int) int {
	_, next := f.arguments(open)
	if f.text(open+1) != f.text(open) {
		return next
	}
	parts, _ := f.arguments(open + 1)
	for _, part := range parts {
		if f.text(part.from+1) == ":" { // gnu::name
			part.from += 3
		}
		if part.from < part.to {
			f.attribute(part)
		}
	}
	return next
}

func (f *fixer) attribute(part Span) {
	attribute := &Attribute{Name: strings.Trim(f.text(part.from), "_")}
	if attribute.Name == "Noreturn" {
		attribute.Name = "noreturn"
	}
	if f.text(part.from+1) == "(" {
		arguments, _ := f.arguments(part.from + 1)
		attribute.argument = arguments[0]
	}
	switch argument := attribute.argument; {
	case slices.Contains(plainAttributes, attribute.Name):
		attribute.Text = strings.ReplaceAll(f.spelling(argument), `"`, "")
		if attribute.Name == "ifunc" || attribute.Name == "mode" && strings.HasPrefix(strings.Trim(attribute.Text, "_"), "V") {
			f.skipAttribute(part.from)
		}
	case attribute.Name == "copy" && f.declaresAlias(part.to): // an alias has its target's attributes anyway
		return
	case !slices.Contains(computedAttributes, attribute.Name):
		if !isHarmless(attribute.Name) || attribute.Name == "optimize" && changesMeaning(f.spelling(part)) {
			f.skipAttribute(part.from)
		}
		return
	case argument.from < argument.to:
		f.computed = append(f.computed, attribute)
	}
	f.attach(attribute)
}

func isHarmless(name string) bool {
	_, found := slices.BinarySearch(harmlessAttributes, name)
	return found
}

// declaresAlias reports whether the rest of a declaration makes it an alias.
func (f *fixer) declaresAlias(i int) bool {
	for ; i < len(f.unit.Tokens) && f.text(i) != ";" && f.text(i) != "{"; i++ {
		if strings.Trim(f.text(i), "_") == "alias" && f.text(i+1) == "(" {
			return true
		}
	}
	return false
}

// hasAttribute answers __builtin_has_attribute with no, since the harmless attributes are dropped.
func (f *fixer) hasAttribute(i int) int {
	parts, _ := f.arguments(i + 1)
	if name := parts[len(parts)-1].from; !isHarmless(strings.Trim(f.text(name), "_")) {
		f.skipAttribute(name)
	}
	return f.expand(i, "0")
}

func (f *fixer) skipAttribute(i int) {
	f.gaps = append(f.gaps, Gap{Pos: f.unit.First + ir.Pos(i), What: "the attribute " + strings.Trim(f.text(i), "_")})
}

func (f *fixer) spelling(part Span) string {
	var text strings.Builder
	for i := part.from; i < part.to; i++ {
		text.WriteString(f.text(i))
	}
	return text.String()
}

// declspec reads Microsoft's form of an attribute.
func (f *fixer) declspec(open int) int {
	_, next := f.arguments(open)
	if f.text(open+1) == "thread" {
		f.insert(open, "_Thread_local")
	} else if open+1 < next-1 {
		f.attribute(Span{open + 1, next - 1})
	}
	return next
}

// TakeRecordAttributes removes and returns the attributes of a struct, union or
// enum definition: those after its keyword and after its closing brace.
func (f *File) TakeRecordAttributes(keyword, closing cc.Token) []*Attribute {
	first, last := f.index(keyword)+1, f.index(closing)+1
	taken := slices.Concat(f.attributes[first], f.attributes[last])
	delete(f.attributes, first)
	delete(f.attributes, last)
	return taken
}

// AttributesAt returns the attributes that stand right before a token.
func (f *File) AttributesAt(token cc.Token) []*Attribute { return f.attributes[f.index(token)] }

// AttributesAfter returns the attributes that stand right after a token.
func (f *File) AttributesAfter(token cc.Token) []*Attribute { return f.attributes[f.index(token)+1] }

// LeadingAttributes returns the attributes from the start of a declaration, or
// from the last comma in it, to the name that it declares.
func (f *File) LeadingAttributes(name cc.Token) []*Attribute {
	var found []*Attribute
	for i := f.index(name); i > 0; i-- {
		found = append(found, f.attributes[i]...)
		switch f.tokens[i-1].Text {
		case ",", ";", "{":
			return found
		case "}":
			if i = f.opening(i-1) + 1; !f.opensRecord(i - 1) {
				return found
			}
		case ")":
			i = f.opening(i-1) + 1
		}
	}
	return found
}

func (f *File) opensRecord(brace int) bool {
	return slices.ContainsFunc(f.tokens[max(brace-2, 0):brace], func(token Token) bool { return slices.Contains(introducesTag, token.Text) })
}

// TypeAttributes returns the attributes among the words that start a type name.
func (f *File) TypeAttributes(n *cc.TypeName) []*Attribute {
	var found []*Attribute
	for i := f.indexAt(n.Position().Offset); i < len(f.tokens); i++ {
		if found = append(found, f.attributes[i]...); f.tokens[i].Kind != source.Word {
			break
		}
	}
	return found
}

// TrailingAttributes returns the attributes from a declared name to the end of its declarator.
func (f *File) TrailingAttributes(name cc.Token) []*Attribute {
	var found []*Attribute
	depth := 0
	for i := f.index(name) + 1; i < len(f.tokens); i++ {
		if depth == 0 {
			found = append(found, f.attributes[i]...)
			switch f.tokens[i].Text {
			case ",", ";", "=", "{", "}":
				return found
			}
		}
		depth = max(0, depth+bracket(f.tokens[i].Text))
	}
	return found
}
