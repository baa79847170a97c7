using ModelDsl.Modeling;
using ModelDsl.Specification;

namespace ModelDsl.Transcription;

/// <summary>
/// Numbers the things that have a scale of their own: the input slots, the cost, each row of the equations, each
/// constraint, each control's rate limit, and the interval lengths. Variables and rows of one group are scaled alike.
/// </summary>
internal sealed class ScaleGroups(ProblemSpec spec)
{
    /// <summary>The first group that is no input. The scales of these follow from their gradients.</summary>
    public int Cost { get; } = spec.Model.InputCount;

    public int Lengths => Rate(spec.Layout.Controls.End);

    /// <summary>The group of standard normal variables, whose scale is 1.</summary>
    public int Normal => Lengths + 1;

    public int Count => Normal + 1;

    /// <summary>The group of the equation of a state or of an algebraic variable.</summary>
    public int Equation(int slot) => Cost + slot;

    public int Constraint(int index) => Cost + spec.Model.PointLength + index;

    public int Rate(int control) => Constraint(spec.Constraints.Count) + spec.Layout.Controls.IndexOf(control);

    /// <summary>A group as a condition, in the user's words. For an input, that is its bounds.</summary>
    public string Describe(int scaleGroup)
    {
        var model = spec.Model;
        int slot = scaleGroup - Cost;
        return scaleGroup switch
        {
            VariableLayout.Time => "the bounds on the final time",
            _ when scaleGroup < Cost => $"the bounds on {model.Name(scaleGroup)}",
            _ when scaleGroup == Cost => "the objective",
            _ when scaleGroup < Constraint(0) && !spec.Starts.ContainsKey(slot) =>
                $"the residual {model.Name(model.Equation(spec.Layout.Unknowns.IndexOf(slot)))}",
            _ when scaleGroup < Constraint(0) =>
                $"the {(spec.Starts[slot].Kind == StartKind.Steady ? "steady " : "")}start of {model.Name(slot)}",
            _ when scaleGroup < Rate(spec.Layout.Controls.First) => spec.Constraints[scaleGroup - Constraint(0)].ToString(),
            _ when scaleGroup < Lengths => $"the rate limit of {model.Name(scaleGroup - Rate(0))}",
            _ => "the bounds on the interval lengths",
        };
    }
}
