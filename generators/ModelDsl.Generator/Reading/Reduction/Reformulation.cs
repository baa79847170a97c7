using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Expressions;
using ModelDsl.Generator.Reading.Members;

namespace ModelDsl.Generator.Reading.Reduction;

/// <summary>Rewrites a model's equations without its explicit unknowns, and with an index of one.</summary>
/// <remarks>
/// Slots are given out before the equations are read, so a model is read twice. The first rewriting only shows which unknowns go and
/// come. The second reading has slots for those, and its rewriting takes the same steps.
/// </remarks>
internal sealed class Reformulation(ReadingContext context, Layout layout, Equations equations, Slots slots)
{
    private readonly List<QuantityDefinition> added = [];

    public UnknownChanges Run()
    {
        var elimination = new Elimination(context, [.. equations.Of(Kind.Residual)], layout.Unknowns);
        Eliminate(elimination);
        Unknown[] gone = [.. elimination.Solved.Select(solved => solved.Unknown)];
        ReduceIndex(layout.Unknowns.Except(gone));
        return new([.. gone.Select(unknown => unknown.Quantity.Name)], added);
    }

    private void Eliminate(Elimination elimination)
    {
        equations.RemoveResiduals([.. elimination.Solved.Select(solved => solved.Residual)]);
        Substitute(elimination.Substitution);
        var solved = elimination.Solved.ToDictionary(entry => entry.Unknown, entry => entry.Residual);
        foreach (var member in layout.Unknowns.Where(solved.ContainsKey).GroupBy(unknown => unknown.Path))
        {
            equations.AddOutput(
                member.Key,
                member.Select(unknown =>
                    (
                        new QuantityDefinition(unknown.Quantity.Name, Kind.Output, null)
                        {
                            Unit = unknown.Quantity.Unit,
                            Origin = Origin.Eliminated,
                        },
                        solved[unknown] with
                        {
                            Name = unknown.Quantity.Name,
                            Node = elimination.Substitution.In(unknown.Leaf),
                        }
                    )
                )
            );
        }

        // Their handles must still lead somewhere.
        equations.AddOutput(
            "SolvedResiduals",
            elimination.Solved.Select(entry => (Added(entry.Residual.Name, Kind.Output), entry.Residual with { Node = Graph.Zero }))
        );
    }

    private void ReduceIndex(IEnumerable<Unknown> unknowns)
    {
        var reduction = new Pantelides(context, slots, equations, unknowns, name => AddUnknown(name, []));
        var stuck = reduction.Run();
        if (stuck is null && reduction.Stages.Length == 0)
            return;
        var projection = stuck is null ? new Projection(context, slots, reduction, AddUnknown) : null;
        if (projection is null || reduction.Calculus.Call is not null)
        {
            Refuse(stuck ?? reduction.Stages[0][0], reduction);
            return;
        }

        foreach (var row in reduction.Derivatives)
            equations.AddResidual(Added(row.Name, Kind.Residual), row);
        Substitute(projection.Substitution);
        foreach (var row in projection.Rows)
            equations.AddResidual(Added(row.Name, Kind.Residual), row);

        Row[] rates = [.. equations.Of(Kind.Derivative)];
        List<(QuantityDefinition, Row)> projected = [];
        foreach (var state in projection.States)
        {
            var rate = rates[state.Key - Slots.FirstState];
            equations.SetDerivative(state.Key - Slots.FirstState, context.Arithmetic.Apply(Op.Add, rate.Node, state.Value.Shift));
            string name = slots.Name(state.Key);
            var quantity = Added(name, Kind.Output) with { Unit = slots.QuantityOf(state.Key).Unit, Sources = new([name]) };
            projected.Add((quantity, rate with { Name = name, Node = state.Value.Projected }));
        }

        equations.AddOutput("ProjectedStates", projected);
    }

    private void Refuse(Row residual, Pantelides reduction)
    {
        string obstacle = reduction switch
        {
            { Jumping: { } slot } =>
                $"that takes the derivative of {slots.Name(slot)}, which may jump. Make it a state, and its rate a control",
            { Calculus.Call: { } call } =>
                $"that passes through {(context.Sites.TryGetValue(call, out var site) ? $"'{Reporter.Quote(site)}'" : "a function")}, "
                    + "which has too few derivatives. Write it as a formula",
            _ => $"{Pantelides.MaxOrder} derivatives are not enough. Look for an unknown that is missing from a residual",
        };
        context.Reporter.Report(Faults.Irreducible, residual.Member.Location, residual.Name, obstacle);
    }

    private static QuantityDefinition Added(string name, Kind kind) => new(name, kind, null) { Origin = Origin.Added };

    private int AddUnknown(string name, string[] sources)
    {
        added.Add(Added(name, Kind.Algebraic) with { Sources = sources.Length == 0 ? null : new(sources) });
        return context.Graph.Leaf(Op.Input, (layout.FirstAdded ?? slots.Count) + added.Count - 1);
    }

    // A copy can fail as its original can, and messages name the same code.
    private void Substitute(Substitution substitution)
    {
        equations.Rewrite(substitution.In);
        foreach (var copy in substitution.Copies)
        {
            if (context.Sites.TryGetValue(copy.Key, out var site) && !context.Sites.ContainsKey(copy.Value))
                context.Sites[copy.Value] = site;
        }
    }
}
