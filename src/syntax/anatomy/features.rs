//! The kinds of syntax whose mere presence in some code decides whether it can be moved or wrapped.

use oxc_ast::{
    AstKind,
    ast::{Expression, TSTypeOperatorOperator},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Jsx,
    This,
    Await,
    /// A call, a `new`, a tagged template or a function.
    Call,
    /// A member is read.
    Member,
    AsConst,
    /// It means another file, or another folder, when it stands in another folder.
    Located,
    /// `asserts`, a returned `never` or a unique symbol, which TypeScript heeds only where their declaration is named directly.
    NamedType,
    TypeArguments,
    TypeOf,
    /// A key under which compilers record types.
    MetadataKey,
}

impl Feature {
    pub(super) fn of(node: AstKind<'_>, parent: Option<&AstKind<'_>>) -> Option<Self> {
        Some(match node {
            AstKind::JSXElement(_) | AstKind::JSXFragment(_) => Self::Jsx,
            AstKind::ThisExpression(_) => Self::This,
            AstKind::AwaitExpression(_) => Self::Await,
            AstKind::CallExpression(_)
            | AstKind::NewExpression(_)
            | AstKind::TaggedTemplateExpression(_)
            | AstKind::Function(_)
            | AstKind::ArrowFunctionExpression(_) => Self::Call,
            AstKind::StaticMemberExpression(it)
                if matches!(it.object.get_inner_expression(), Expression::ImportMeta(_)) =>
            {
                if matches!(it.property.name.as_str(), "env" | "hot") { Self::Member } else { Self::Located }
            }
            AstKind::StaticMemberExpression(_) | AstKind::ComputedMemberExpression(_) => Self::Member,
            AstKind::TSAsExpression(it) if it.type_annotation.is_const_type_reference() => Self::AsConst,
            AstKind::TSTypeAssertion(it) if it.type_annotation.is_const_type_reference() => Self::AsConst,
            AstKind::ImportExpression(_) | AstKind::TSImportType(_) => Self::Located,
            AstKind::IdentifierReference(it) if matches!(it.name.as_str(), "require" | "__dirname") => Self::Located,
            AstKind::TSTypePredicate(it) if it.asserts => Self::NamedType,
            AstKind::TSNeverKeyword(_) if matches!(parent, Some(AstKind::TSTypeAnnotation(_))) => Self::NamedType,
            AstKind::TSTypeOperator(it) if it.operator == TSTypeOperatorOperator::Unique => Self::NamedType,
            AstKind::TSTypeParameterInstantiation(_) => Self::TypeArguments,
            AstKind::TSTypeQuery(_) => Self::TypeOf,
            AstKind::StringLiteral(it) if it.value.starts_with("design:") => Self::MetadataKey,
            AstKind::TemplateElement(it) if it.value.raw.starts_with("design:") => Self::MetadataKey,
            _ => return None,
        })
    }
}
