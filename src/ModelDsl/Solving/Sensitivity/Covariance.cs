using ModelDsl.CompilerServices;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Specification;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>
/// The Gauss-Newton covariance of an estimate's parameters and starts. It counts equality constraints, and no bounds or inequalities.
/// </summary>
/// <param name="Slots">The estimated parameters and starts.</param>
/// <param name="Blocks">For each scenario, the covariance among the slots, before <paramref name="Variance"/> multiplies it.</param>
/// <param name="IsUndetermined">For each scenario and slot, whether it can move, along with others, at no cost.</param>
/// <param name="Variance">The factor of the measurements' variances: 1 if the user gave them, or else what the residuals tell.</param>
internal sealed record Covariance(int[] Slots, double[][,] Blocks, bool[][] IsUndetermined, double Variance)
{
    /// <summary>The number of measurements, less that of the estimates that they determine.</summary>
    public double Freedom { get; init; }

    /// <summary>The least change of the objective that the errors of the solve cannot explain.</summary>
    public double Resolution { get; init; }

    public static Covariance Of(SolveResult optimum, SolveSettings settings) =>
        new Work(optimum, settings).RunOn(SolveEntry.Check(optimum.Last.Trajectories.Spec, settings));

    public double Between(int scenario, int first, int second) =>
        IsUndetermined[scenario][first] || IsUndetermined[scenario][second]
            ? first == second
                ? double.PositiveInfinity
                : double.NaN
            : Variance * Blocks[scenario][first, second];

    public double Correlation(int scenario, int first, int second) =>
        IsUndetermined[scenario][first] || IsUndetermined[scenario][second]
            ? double.NaN
            : Math.Clamp(
                Blocks[scenario][first, second] / Math.Sqrt(Blocks[scenario][first, first] * Blocks[scenario][second, second]),
                -1,
                1
            );

    /// <summary>The objective of a fit that is off by as much as the data spread, or by a thousandth of their size.</summary>
    private static double Spread(ProblemSpec spec, int scenarios) =>
        Data(spec, scenarios)
            .GroupBy(datum => datum.Quantity)
            .Sum(data =>
            {
                double mean = data.Average(datum => datum.Value);
                return data.Sum(datum =>
                    (Math.Pow(datum.Value - mean, 2) + Math.Pow(1e-3 * datum.Value, 2)) / Math.Pow(datum.Deviation, 2)
                );
            });

    private static IEnumerable<(int Quantity, double Value, double Deviation)> Data(ProblemSpec spec, int scenarios) =>
        from misfit in spec.Fit!.Measurements
        from scenario in Enumerable.Range(0, scenarios)
        where !double.IsNaN(misfit.Value(scenario))
        select (misfit.Quantity, misfit.Value(scenario), misfit.Deviation(scenario));

    private sealed class Work(SolveResult optimum, SolveSettings settings) : ILaneWork<Covariance>
    {
        public Covariance Run<T>()
            where T : unmanaged, ILanes<T>
        {
            var last = optimum.Last;
            var spec = optimum.Last.Trajectories.Spec;
            using var team = SolveEntry.TeamFor<T>(spec, settings.Threads);
            var structure = NlpStructure.Of(spec, last.Trajectories.Timeline, last.Integration.Scheme, settings.Discretization.Collocates);

            // Data that are all zero have no size, and the scales have shrunk with the fit. Those of the first guess stand in for both.
            double spread = Spread(spec, team.Scenarios);
            if (spread == 0)
            {
                var scales = last.Scales.Carried;
                last = last with { Scales = scales };
                spread = Data(spec, team.Scenarios).Sum(datum => Math.Pow(1e-3 * scales.Values[datum.Quantity] / datum.Deviation, 2));
            }

            using var nlp = new NlpInstance<T>(
                structure,
                last,
                settings.Tolerance,
                team,
                new(settings.Tolerance, 0, null, default),
                isGaussNewton: true
            );
            return new Inverter<T>(nlp).Run(optimum.Objective, spread);
        }
    }

    /// <summary>
    /// Inverts the Newton matrix with a ridge: a small share of each unknown's own curvature. Iterating takes the ridge out again (iterated
    /// Tikhonov regularization). A variance that grows with every round is not set by the data. The test does not depend on any unit.
    /// </summary>
    private sealed unsafe class Inverter<T>
        where T : unmanaged, ILanes<T>
    {
        private const double Pinned = 1e40;

        /// <summary>The ridge's share. It is just above the rounding of the matrix.</summary>
        private const double Ridge = 1e-13;

        /// <summary>Equality rows are factored with a regularization, whose rounding a smaller share would drown in.</summary>
        private const double RidgeWithEqualities = 1e-11;

        private const int MaxRounds = 8;

        /// <summary>Up to this many experiments, each one's own unknowns have solves of their own, which round least.</summary>
        private const int MaxSeparate = 16;

        /// <summary>A variance has settled when a round adds less than this share.</summary>
        private const double Settled = 1e-7;

        /// <summary>It is undetermined if the last round still adds this share. Without any data it would add 1 / MaxRounds.</summary>
        private const double Growing = 0.04;

        /// <summary>
        /// A smaller effect than this share of the data, from a change by the unknown's whole size, is within the error of the solve.
        /// </summary>
        private const double NoEffect = 3e-7;

        private readonly NlpInstance<T> nlp;
        private readonly Team<T> team;
        private readonly ProblemSpec spec;
        private readonly BackSolver<T> solver;
        private readonly KktSystem<T> system;
        private readonly Decision[] unknowns;
        private readonly Slabs<T> curvatures;

        public Inverter(NlpInstance<T> nlp)
        {
            this.nlp = nlp;
            team = nlp.Team;
            spec = nlp.Structure.Spec;
            solver = new(nlp);
            var table = nlp.Structure.Table;
            unknowns =
            [
                .. spec.StartsOf(StartKind.Free)
                    .Concat(spec.Decided.Where(spec.IsFree))
                    .Select(slot => table.Argument(slot, 0)!.Terms[0].Decision),
            ];
            system = solver.System;
            curvatures = nlp.Arena.Slabs<T>(team.Groups, unknowns.Length);
        }

        public Covariance Run(double objective, double spread)
        {
            var layout = nlp.Structure.Layout;
            var iterate = nlp.Solver.Iterate;
            team.Run(
                (in group) =>
                {
                    int g = group.Index;
                    nlp.Scaled.Differentiate(
                        group.Worker,
                        g,
                        nlp.Point.Variables[g],
                        1,
                        iterate.Multipliers[g],
                        iterate.Residuals[g],
                        system.Jacobian[g],
                        system.Hessian[g]
                    );
                    for (int i = 0; i < solver.FirstRow; i++)
                        system.Diagonal[g][i] = T.Broadcast(
                            i >= layout.Variables ? 1 / Pinned
                            : nlp.Structure.Decisions[i].Key.Kind == KeyKind.Excess ? 1
                            : 0
                        );
                }
            );
            MeasureCurvatures(2 / nlp.ProgramScales.Objective * spread);

            RowDraft[] equalities = [.. nlp.Structure.Rows[..layout.OuterRows].Where(row => row.Defines is null && row.Bounds.IsEquality)];

            double share = equalities.Length > 0 ? RidgeWithEqualities : Ridge;
            while (!Factor(share) && share < 1e-4)
                share *= 100;
            var (ridged, blocks, undetermined) = Invert(share, equalities.Any(row => row.Key.Kind == KeyKind.Constraint));

            bool[] isCommon = nlp.Structure.Pattern().CommonRows;
            double rank = -equalities.Where(row => row.Key.Kind == KeyKind.Constraint).Sum(row => isCommon[row.Index] ? 1 : team.Scenarios);
            foreach (var (s, block) in ridged.Index())
            foreach (var (i, unknown) in unknowns.Index().Where(unknown => s == 0 || unknown.Item.Role != Role.Shared))
                rank += 1 - share * BackSolver<T>.At(curvatures, s, i) * (unknown.Role == Role.Shared ? team.Scenarios : 1) * block[i, i];
            double freedom = spec.Fit!.Misfits.Sum(misfit => (double)misfit.Experiments(team.Scenarios).Count()) - Math.Round(rank);
            foreach (var block in blocks)
                Unscale(block);
            return new(
                [.. unknowns.Select(unknown => unknown.Key.ScaleGroup)],
                blocks,
                undetermined,
                spec.Fit.HasDeviations ? 1
                    : freedom > 0 ? objective / freedom
                    : double.NaN
            )
            {
                Freedom = freedom,
                Resolution = NoEffect * NoEffect * spread,
            };
        }

        /// <summary>
        /// The curvature along each unknown while the others are pinned. Where it is only the noise of none, a huge one takes its
        /// place, whose share pins the unknown.
        /// </summary>
        /// <param name="data">The curvature of an unknown that moves the fit by the spread of the data.</param>
        private void MeasureCurvatures(double data)
        {
            var layout = nlp.Structure.Layout;
            var scratch = nlp.Arena.Scratch<T>(team.Workers, layout.Variables + layout.Rows + 2 * layout.Widest);
            SetDiagonal((_, _) => T.Broadcast(Pinned));
            system.Factor();
            foreach (var (i, unknown) in unknowns.Index())
            {
                solver.Clear();
                for (int g = 0; g < team.Groups; g++)
                    system.RightSide[g][unknown.Index] = T.Broadcast(Pinned);
                system.Solve();
                team.Run(
                    (in group) =>
                    {
                        T* step = system.Solution[group.Index],
                            product = scratch[group.Worker],
                            rows = product + layout.Variables;
                        Vectors.Clear(product, layout.Variables + layout.Rows);
                        BlockProducts.AddDirect(
                            layout,
                            system.Jacobian[group.Index],
                            system.Hessian[group.Index],
                            step,
                            product,
                            rows,
                            rows + layout.Rows
                        );
                        group.Add(0, curvatures[group.Index][i] = Vectors.Dot(default, step, product, layout.Variables));
                    },
                    sums: 1
                );
                for (int g = 0; g < team.Groups; g++)
                {
                    T curvature = unknown.Role == Role.Shared ? T.Broadcast(team.Sums[0] / team.Scenarios) : curvatures[g][i];
                    double noise =
                        spec.Priors.ContainsKey(unknown.Key.ScaleGroup) || spec.Fit!.Arrival is not null ? 0 : NoEffect * NoEffect * data;
                    curvatures[g][i] = T.Choose(T.LessThan(T.Broadcast(noise), curvature), curvature, T.Broadcast(1e8 * data + 1));
                }
            }
        }

        private bool Factor(double share)
        {
            SetDiagonal((group, i) => T.Broadcast(share) * curvatures[group][i]);
            return system.Factor() && system.MaxRegularization == 0;
        }

        private void SetDiagonal(Func<int, int, T> value)
        {
            for (int g = 0; g < team.Groups; g++)
                foreach (var (i, unknown) in unknowns.Index())
                    system.Diagonal[g][unknown.Index] = value(g, i);
        }

        /// <summary>For each scenario: the inverse with the ridge, the inverse without it, and which unknowns have none.</summary>
        private (double[][,] Ridged, double[][,] Blocks, bool[][] IsUndetermined) Invert(double share, bool hasEqualities)
        {
            double[][,] Empty() => [.. Enumerable.Range(0, team.Scenarios).Select(_ => new double[unknowns.Length, unknowns.Length])];
            var (ridged, blocks) = (Empty(), Empty());
            bool[][] undetermined = [.. blocks.Select(_ => new bool[unknowns.Length])];
            int[] all = [.. Enumerable.Range(0, team.Scenarios)];

            // The right side has been posed for each of some scenarios.
            void SolveColumn(int j, int[] scenarios)
            {
                double Growth(int s) => BackSolver<T>.At(system.Solution, s, unknowns[j].Index) / (blocks[s][j, j] + 1e-30);
                for (int round = 0; round < MaxRounds && (round == 0 || scenarios.Any(s => Growth(s) > Settled)); round++)
                {
                    system.Solve();
                    foreach (int s in scenarios)
                    foreach (var (i, row) in unknowns.Index())
                    {
                        blocks[s][i, j] += BackSolver<T>.At(system.Solution, s, row.Index);
                        if (round == 0)
                            ridged[s][i, j] = blocks[s][i, j];
                    }
                    PoseRidge(share);
                }
                foreach (int s in scenarios)
                    undetermined[s][j] = !(Growth(s) <= Growing);
            }

            int[] shared = [.. Enumerable.Range(0, unknowns.Length).Where(j => unknowns[j].Role == Role.Shared)],
                own = [.. Enumerable.Range(0, unknowns.Length).Except(shared)];
            foreach (int j in shared)
            {
                solver.PoseColumn(0, unknowns[j].Index);
                SolveColumn(j, all);
            }

            // One solve for each experiment would cost the square of their number. With the shared unknowns pinned, one serves all.
            bool isMany = own.Length > 0 && team.Scenarios > MaxSeparate && !hasEqualities && !shared.Any(j => undetermined[0][j]);
            if (isMany && SharedPart.Of(blocks[0], shared) is { } exact && SharedPart.Of(ridged[0], shared) is { } withRidge)
            {
                SetDiagonal((group, i) => shared.Contains(i) ? T.Broadcast(Pinned) : T.Broadcast(share) * curvatures[group][i]);
                system.Factor();
                foreach (int j in own)
                {
                    solver.PoseColumn(scenario: null, unknowns[j].Index);
                    SolveColumn(j, all);
                }
                foreach (int s in all)
                {
                    exact.AddTo(blocks[s], own);
                    withRidge.AddTo(ridged[s], own);
                }
                return (ridged, blocks, undetermined);
            }

            foreach (int j in own)
            foreach (int s in all)
            {
                solver.PoseColumn(s, unknowns[j].Index);
                SolveColumn(j, [s]);
            }
            return (ridged, blocks, undetermined);
        }

        /// <summary>Sets the right side to the ridge times the last solution: what the ridge has held back.</summary>
        private void PoseRidge(double share)
        {
            solver.Clear();
            for (int g = 0; g < team.Groups; g++)
                foreach (var (i, unknown) in unknowns.Index())
                    system.RightSide[g][unknown.Index] = T.Broadcast(share) * curvatures[g][i] * system.Solution[g][unknown.Index];
        }

        /// <summary>The matrix is the Hessian of the sum of squares, times the number of scenarios, in scaled units.</summary>
        private void Unscale(double[,] block)
        {
            double[] sizes = [.. unknowns.Select(unknown => nlp.ProgramScales.Variables[unknown.Index])];
            for (int i = 0; i < sizes.Length; i++)
            for (int j = 0; j <= i; j++)
                block[i, j] = block[j, i] =
                    (block[i, j] + block[j, i]) * sizes[i] * sizes[j] * team.Scenarios / nlp.ProgramScales.Objective;
        }
    }
}
