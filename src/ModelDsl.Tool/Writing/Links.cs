using ModelDsl.Tool.Structure;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Writing;

/// <summary><c>[Reset]</c> and <c>[Delayed]</c> name other members. This makes a variable for each expression that they need.</summary>
internal sealed class Links
{
    private readonly SortedModel sorted;

    public Links(SortedModel sorted)
    {
        this.sorted = sorted;
        foreach (var reset in sorted.Resets.Where(reset => !Triggers.ContainsKey(reset.Trigger)))
            Triggers[reset.Trigger] = Named(reset.Trigger, $"event{Triggers.Count + 1}", "Falls through zero at an event", reset.State.At);
        foreach (var (result, source, time) in sorted.Delays)
        {
            Added.Add(result);
            Delays[result] = (Named(source, $"source({result})", "What is delayed", result.At), AsParameter(time, result));
        }
    }

    public Dictionary<Expr, Variable> Triggers { get; } = [];

    public Dictionary<Variable, (Variable Source, Variable Time)> Delays { get; } = [];

    public List<Variable> Added { get; } = [];

    private Variable Named(Expr value, string name, string description, Place at)
    {
        if (value.Variable is { Role: Role.Unknown or Role.Held, Sort: Sort.Real, IsDeclared: true } named && !named.Name.EndsWith(']'))
            return named;
        var output = new Variable(name, Role.Unknown, at) { Description = description };
        sorted.Definitions[output] = value;
        Added.Add(output);
        return output;
    }

    /// <summary>A time that is computed gets a parameter of its own, and those that it is computed from become constants.</summary>
    private Variable AsParameter(Expr time, Variable result)
    {
        while (time.Variable?.Binding is { Variable: not null } renamed)
            time = renamed;
        if (!(sorted.Start.Of(time) >= 0))
            throw new ImportException(result.At, "The time of a delay is negative.");
        if (time.Variable is { Role: Role.Parameter, Sort: Sort.Real, Binding: null or { IsLiteral: true } } own && !own.Name.EndsWith(']'))
        {
            own.IsNamedByAttribute = true;
            return own;
        }
        var value = time.Freeze() ?? throw ImportException.Unsupported(result.At, "A delay whose time is computed from a free parameter");
        Added.Add(new($"time({result})", Role.Parameter, result.At) { Binding = value, Unit = "s" });
        return Added[^1];
    }
}
