//! Whether TypeScript may narrow a type by what is assigned to it.

use oxc_ast::ast::{TSType, TSTypeName, TSTypeOperatorOperator};

use crate::syntax::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeShape {
    /// It is plainly no union.
    Single,
    /// It is whatever this name stands for.
    Named(Name),
    /// It is a member of a namespace, such as `React.FC`.
    Qualified,
    /// It is a union, or is worked out from other types.
    MayBeUnion,
}

impl TypeShape {
    pub(super) fn of(written: &TSType<'_>) -> Self {
        match written {
            TSType::TSParenthesizedType(it) => Self::of(&it.type_annotation),
            TSType::TSTypeReference(it) => match &it.type_name {
                TSTypeName::IdentifierReference(name) => Self::Named(name.name.as_str().into()),
                _ => Self::Qualified,
            },
            TSType::TSTypeOperatorType(it) if it.operator != TSTypeOperatorOperator::Keyof => Self::Single,
            TSType::TSIntersectionType(it) if it.types.iter().all(|it| Self::of(it) != Self::MayBeUnion) => {
                Self::Qualified
            }
            TSType::TSAnyKeyword(_)
            | TSType::TSUnknownKeyword(_)
            | TSType::TSStringKeyword(_)
            | TSType::TSNumberKeyword(_)
            | TSType::TSBigIntKeyword(_)
            | TSType::TSSymbolKeyword(_)
            | TSType::TSObjectKeyword(_)
            | TSType::TSLiteralType(_)
            | TSType::TSArrayType(_)
            | TSType::TSTupleType(_)
            | TSType::TSTypeLiteral(_)
            | TSType::TSMappedType(_)
            | TSType::TSFunctionType(_)
            | TSType::TSConstructorType(_) => Self::Single,
            _ => Self::MayBeUnion,
        }
    }
}
