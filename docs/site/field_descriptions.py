"""A Griffe extension that documents each field of the model by its description in the schema."""

from typing import Any

import attrs
import griffe


class FieldDescriptions(griffe.Extension):
    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        if not cls.path.startswith("vmi.model."):
            return
        built = griffe.dynamic_import(cls.path)
        for field in attrs.fields(built) if attrs.has(built) else ():
            if field.name in cls.members and "description" in field.metadata:
                member = cls.attributes[field.name]
                member.docstring = griffe.Docstring(field.metadata["description"], parent=member)
                member.value = _default(field)


def _default(field: "attrs.Attribute[Any]") -> str | None:
    is_plain = isinstance(field.default, str | int | float | tuple | None)
    return repr(field.default) if is_plain and field.default is not attrs.NOTHING else None
