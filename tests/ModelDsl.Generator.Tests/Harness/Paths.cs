using System.Globalization;
using System.Reflection;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>Reads and writes a model's members by the names of its quantities, such as <c>Trays[3].Holdup</c>.</summary>
internal static class Paths
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static object Get(object model, string path) =>
        path.Split('.')
            .Aggregate(model, (owner, step) =>
            {
                var (member, index) = Find(owner, step);
                if (member is MethodInfo method && method.GetParameters().Length == 1)
                    return method.Invoke(owner, [index])!;
                return index is null ? Value(owner, member) : ((Array)Value(owner, member)).GetValue(index.Value)!;
            });

    /// <summary>The paths of the time members of a model and of its parts.</summary>
    public static IEnumerable<string> Clocks(object model) =>
        Members(model, "*")
            .SelectMany(member =>
                member.IsDefined(typeof(TimeAttribute)) ? [member.Name]
                : !member.IsDefined(typeof(PartAttribute)) ? []
                : Value(model, member) is object[] parts
                    ? parts.SelectMany((part, index) => Clocks(part).Select(clock => $"{member.Name}[{index}].{clock}"))
                : Clocks(Value(model, member)).Select(clock => $"{member.Name}.{clock}")
            );

    public static void Set(object model, string path, object value)
    {
        int dot = path.LastIndexOf('.');
        object owner = dot < 0 ? model : Get(model, path[..dot]);
        switch (Find(owner, path[(dot + 1)..]))
        {
            case (var member, { } index):
                ((Array)Value(owner, member)).SetValue(value, index);
                break;
            case (FieldInfo field, _):
                field.SetValue(owner, value);
                break;
            case (PropertyInfo { CanWrite: true } property, _):
                property.SetValue(owner, value);
                break;
            case var (property, _):
                property.DeclaringType!.GetField($"<{property.Name}>k__BackingField", Any)!.SetValue(owner, value);
                break;
        }
    }

    private static object Value(object owner, MemberInfo member) =>
        member switch
        {
            FieldInfo field => field.GetValue(owner)!,
            PropertyInfo property => property.GetValue(owner)!,
            _ => ((MethodInfo)member).Invoke(owner, [])!,
        };

    private static (MemberInfo Member, int? Index) Find(object owner, string step) =>
        (Members(owner, step).First(), step.Split('[', ']') is [_, var index, _] ? int.Parse(index, CultureInfo.InvariantCulture) : null);

    private static IEnumerable<MemberInfo> Members(object owner, string step)
    {
        for (var type = owner.GetType(); type is not null; type = type.BaseType)
        {
            foreach (var member in type.GetMember(step.Split('[')[0], Any))
                yield return member;
        }
    }
}
