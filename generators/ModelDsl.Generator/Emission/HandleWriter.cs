using ModelDsl.Generator.Definitions;
using static ModelDsl.Generator.Definitions.CSharpText;

namespace ModelDsl.Generator.Emission;

/// <summary>Writes <c>Vars</c>, and a class of handles for each part.</summary>
internal sealed class HandleWriter(CodeWriter writer, TypeDefinition type)
{
    private const string Factory = Contract + ".HandleFactory";

    private readonly string descriptor = $"{type.FullName}.{type.DescriptorName}.Instance";
    private readonly Queue<(string Name, EquatableArray<HandleDefinition> Handles)> parts = [];
    private readonly HashSet<string> partNames = [type.PartsName];

    public void Write(EquatableArray<HandleDefinition> handles)
    {
        writer.Line($"/// <summary>The handles of the quantities of {type.Name}.</summary>");
        using (writer.Block("public static class Vars"))
            Write(handles, "public static", Literal);
        if (parts.Count == 0)
            return;

        writer.Gap();
        writer.Line("/// <summary>The types of the handles of parts.</summary>");
        writer.Line("[global::System.ComponentModel.EditorBrowsable(global::System.ComponentModel.EditorBrowsableState.Never)]");
        using (writer.Block($"public static class {type.PartsName}"))
        {
            while (parts.Count > 0)
            {
                var (name, members) = parts.Dequeue();
                string path = Unique("path", new HashSet<string>(members.Select(member => member.Name)));
                writer.Gap();
                writer.Line("/// <summary>The handles of one part.</summary>");
                using (writer.Block($"public sealed class {name}(string {path})"))
                    Write(members, "public", member => $"{path} + {Literal("." + member)}");
            }
        }
    }

    private void Write(EquatableArray<HandleDefinition> handles, string modifiers, Func<string, string> pathOf)
    {
        foreach (var handle in handles)
        {
            var (handleType, value) = Declare(handle, pathOf(handle.Name));
            writer.Gap();
            writer.Line($"/// <summary>The handle of {handle.Name}.</summary>");
            writer.Line($"{modifiers} {handleType} {Identifier(handle.Name)} {{ get; }} = {value};");
        }
    }

    private (string Type, string Value) Declare(HandleDefinition handle, string path)
    {
        if (handle.Part is { } members)
        {
            partNames.UnionWith(members.Select(member => member.Name));
            string name = Unique(handle.Name + "Vars", partNames),
                part = $"{type.FullName}.{type.PartsName}.{name}";
            parts.Enqueue((name, members));
            return handle.Length is null
                ? (part, $"new({path})")
                : ($"global::ModelDsl.PartArray<{part}>", $"{Factory}.Parts<{part}>({path}, {handle.Length}, element => new(element))");
        }

        return handle.Length is null
            ? (
                $"global::ModelDsl.Quantity<{type.FullName}>",
                $"{Factory}.Scalar<{type.FullName}>({descriptor}, {(handle.IsTime ? "0" : path)})"
            )
            : (
                $"global::ModelDsl.QuantityArray<{type.FullName}>",
                $"{Factory}.Array<{type.FullName}>({descriptor}, {path}, {handle.Length})"
            );
    }
}
