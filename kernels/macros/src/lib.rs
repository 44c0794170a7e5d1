//! Attributes that compile a function for a back end's instructions.
//!
//! `#[target_feature]` cannot depend on a type parameter. So a generic function hands its body, as
//! a closure that must be inlined, to a method of the back end. These attributes write that
//! wrapper. Their argument is the back end's token.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// The body is a function of its own: see `Simd::kernel`.
#[proc_macro_attribute]
pub fn kernel(token: TokenStream, function: TokenStream) -> TokenStream {
    wrap(token, "kernel", function)
}

/// The body is inline, unless a vector is many registers: see `Simd::bulky`.
#[proc_macro_attribute]
pub fn bulky(token: TokenStream, function: TokenStream) -> TokenStream {
    wrap(token, "bulky", function)
}

/// The body is inline, unless a vector lives in memory: see `Simd::apart`.
#[proc_macro_attribute]
pub fn apart(token: TokenStream, function: TokenStream) -> TokenStream {
    wrap(token, "apart", function)
}

/// The body is optimised once, and then inlined: see `Simd::reused`.
#[proc_macro_attribute]
pub fn reused(token: TokenStream, function: TokenStream) -> TokenStream {
    wrap(token, "reused", function)
}

/// Replaces the body by `{ token.method(#[inline(always)] move || body) }`.
fn wrap(mut call: TokenStream, method: &str, function: TokenStream) -> TokenStream {
    let code = |text: &str| text.parse::<TokenStream>().expect("valid tokens");
    let mut signature: Vec<TokenTree> = function.into_iter().collect();
    let mut closure = code("#[inline(always)] move ||");
    closure.extend(signature.pop());
    call.extend(code(&format!(".{method}")));
    call.extend([TokenTree::from(Group::new(Delimiter::Parenthesis, closure))]);
    // With two of these attributes, the first has marked the function already.
    let marked = signature.iter().any(|token| {
        matches!(token, TokenTree::Group(attribute) if attribute.to_string().starts_with("[inline"))
    });
    let mut wrapped = code(if marked { "" } else { "#[inline(always)]" });
    wrapped.extend(signature);
    wrapped.extend([TokenTree::from(Group::new(Delimiter::Brace, call))]);
    wrapped
}
