using ModelDsl.CompilerServices;
using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Solving;

/// <summary>A way along which a parameter of a fit can move by its whole size with no visible change of the cost.</summary>
/// <remarks>
/// A column of the inverse Newton matrix says how far its parameter can go for a given rise of the cost, and how the others make up for it.
/// </remarks>
/// <param name="Powers">The parameters move as these powers of a common factor. All are zero if no way is known.</param>
internal sealed record Ridge(double[] Powers)
{
    /// <summary>The curvature that stands in for none, as a share of the least visible one.</summary>
    private const double Regularization = 0.1;

    /// <summary>Returns one through an optimum, or null if every parameter has a visible effect of its own.</summary>
    /// <param name="nlp">At the optimum.</param>
    /// <param name="slots">The parameters.</param>
    public static unsafe Ridge? Find<T>(NlpInstance<T> nlp, int[] slots)
        where T : unmanaged, ILanes<T>
    {
        var (team, solver, point) = (nlp.Team, new BackSolver<T>(nlp), nlp.Point.Variables);
        var system = solver.System;
        int[] indices = [.. slots.Select(slot => nlp.Structure.Table.Argument(slot, 0)!.Terms[0].Decision.Index)];
        T visible = T.Broadcast(Tuning.Optimality.PlateauShare * Math.Abs(nlp.Solver.Iterate.Merit.Objective));
        T LeastCurvature(int group, int index)
        {
            T size = T.Broadcast(1) + T.Abs(point[group][index]);
            return visible / (size * size);
        }

        // This takes the place of the barrier's curvature, since a parameter that has run to a bound may be idle there too.
        for (int g = 0; g < team.Groups; g++)
            foreach (int index in indices)
                system.Diagonal[g][index] = T.Broadcast(Regularization) * LeastCurvature(g, index);
        if (!system.Factor() || system.MaxRegularization > 0)
            return new(new double[slots.Length]);

        foreach (var (rank, index) in indices.Index())
        {
            solver.Clear();
            for (int g = 0; g < team.Groups; g++)
                system.RightSide[g][index] = LeastCurvature(g, index);
            system.Solve();
            team.Run(
                (in group) =>
                {
                    T* column = system.Solution[group.Index];
                    for (int k = 0; k < indices.Length; k++)
                        group.Add(k, column[indices[k]] / point[group.Index][indices[k]]);
                    group.Add(indices.Length, column[index]);
                },
                sums: indices.Length + 1
            );
            double[] sums = [.. team.Sums];
            if (sums[^1] > team.Scenarios)
                return new([.. sums[..^1].Select(sum => sum / sums[rank]).Select(power => double.IsFinite(power) ? power : 0)]);
        }

        return null;
    }
}
