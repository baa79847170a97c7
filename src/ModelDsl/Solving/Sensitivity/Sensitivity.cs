using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Modeling;
using ModelDsl.Nlp;
using ModelDsl.Nlp.Kkt;
using ModelDsl.Numerics;
using ModelDsl.Transcription;

namespace ModelDsl.Solving;

/// <summary>How an optimum moves with one parameter or one given start, as two trajectories on the tangent either side of it.</summary>
/// <param name="Below">The trajectories at minus the step.</param>
/// <param name="Above">The trajectories at plus the step.</param>
/// <param name="Step">The change of the parameter.</param>
/// <param name="Objective">The derivative of the objective.</param>
internal sealed record Sensitivity(Trajectories Below, Trajectories Above, double Step, double Objective)
{
    public static Sensitivity Of(SolveResult optimum, SolveSettings settings, int slot) =>
        new Work(optimum.Last, settings, slot).RunOn(SolveEntry.Check(optimum.Last.Trajectories.Spec, settings));

    public double OfForm(LinearForm form, IntegratorSettings integration, int scenario) =>
        (TermSampler.Values(Above, integration, form, scenario, 1)[0] - TermSampler.Values(Below, integration, form, scenario, 1)[0])
        / (2 * Step);

    /// <summary>
    /// The tangent solves K d = -dF/dp, where F is the optimality conditions and K their Newton matrix.
    /// dF/dp is a central difference of exact derivatives on fixed steps, which leaves about ten digits.
    /// </summary>
    private sealed unsafe class Work(Candidate optimum, SolveSettings settings, int slot) : ILaneWork<Sensitivity>
    {
        private const double RelativeStep = 1e-5;

        /// <summary>
        /// Where the optimum is not unique, this shift of the Hessian picks the least change of the decisions; with a smaller one,
        /// rounding picks. A Newton matrix that needs a larger one curves downwards.
        /// </summary>
        private const double Shift = 1e-4;

        public Sensitivity Run<T>()
            where T : unmanaged, ILanes<T>
        {
            var given = optimum.Trajectories.Spec;
            if (optimum.Trajectories.Timeline.ChecksPoints && SwitchingTimes.MoveWith(given, slot))
                throw new ProblemException(
                    $"{given.Model.Quantities[slot].Name} moves a switch, so it has no sensitivity with limits at the collocation points."
                );
            var table = optimum.Trajectories.Spec.Scenarios;
            var spec = given with { Scenarios = table.Moved(slot, 0) };
            using var team = SolveEntry.TeamFor<T>(spec, settings.Threads);
            var structure = NlpStructure.Of(
                spec,
                optimum.Trajectories.Timeline,
                optimum.Integration.Scheme,
                settings.Discretization.Collocates && !SwitchingTimes.MoveWith(spec, slot)
            );
            using var nlp = new NlpInstance<T>(
                structure,
                optimum,
                settings.Tolerance,
                team,
                new(settings.Tolerance, settings.MaxIterations, null, default)
            );
            bool isOptimal = nlp.Solve().Status == SolveStatus.Optimal;

            var iterate = nlp.Solver.Iterate;
            var solver = new BackSolver<T>(nlp);
            var side = nlp.Arena.Slabs<T>(team.Groups, solver.Length);
            double size = Size(),
                step = RelativeStep * size,
                objective = 0;
            void Move(double change)
            {
                var moved = table.Moved(slot, change);
                moved.Common.CopyTo(spec.Scenarios.Common, 0);
                moved.Values.CopyTo(spec.Scenarios.Values, 0);
                nlp.Program.ReadData();
                iterate.Linearize();
            }

            // A value near zero is no size. A step must change the optimality conditions by far more than their rounding.
            for (Move(step); size < 1 && Math.Max(iterate.Error.Primal, iterate.Error.Dual) < 0.01 * RelativeStep; Move(step))
                step = RelativeStep * (size = Math.Min(1, 100 * size));
            foreach (int sign in (int[])[-1, 1, 0])
            {
                Move(sign * step);
                objective += sign * iterate.Merit.Objective / (2 * step);
                solver.Add(side, -sign / (2 * step), iterate.Lagrangian, solver.FirstRow);
                for (int g = 0; g < team.Groups; g++)
                    Vectors.AddScaled(
                        side[g] + solver.FirstRow,
                        T.Broadcast(-sign / (2 * step)),
                        iterate.Residuals[g],
                        structure.Layout.Rows
                    );
            }

            solver.System.RegularizesInequalities = true;
            if (!isOptimal || !nlp.Solver.Factor(Shift) || solver.System.MaxRegularization > Shift)
                throw new InvalidOperationException(
                    $"The optimum is degenerate, and has no derivative by {spec.Model.Quantities[slot].Name}."
                );
            solver.Copy(solver.System.RightSide, side, solver.Length);
            var tangent = SolveUnshifted(solver, team, structure.Layout, side);
            team.Run(
                (in group) =>
                {
                    group.Add(0, Vectors.Dot(default, iterate.Gradient[group.Index], tangent[group.Index], structure.Layout.Variables));
                    group.Raise(0, Vectors.Norm(tangent[group.Index], structure.Layout.Variables));
                },
                sums: 1,
                maxima: 1
            );
            objective = objective + team.Sums[0] / team.Scenarios;
            step = RelativeStep / double.MaxNumber(1 / size, team.Maxima[0]);

            solver.Add(nlp.Point.Variables, -step, tangent, structure.Layout.Variables);
            var below = nlp.Unload(given with { Scenarios = table.Moved(slot, -step) });
            solver.Add(nlp.Point.Variables, 2 * step, tangent, structure.Layout.Variables);
            return new(below, nlp.Unload(given with { Scenarios = table.Moved(slot, step) }), step, objective * nlp.ObjectiveUnit);
        }

        /// <summary>
        /// Adds corrections that take the shift's effect out again, for as long as they shrink: in a flat direction they do not.
        /// </summary>
        private static Slabs<T> SolveUnshifted<T>(BackSolver<T> solver, Team<T> team, BlockLayout layout, Slabs<T> sum)
            where T : unmanaged, ILanes<T>
        {
            var system = solver.System;
            var shares = system.RegularizationShares;
            double SolveAndMeasure()
            {
                system.Solve(review: ((in group) => group.Raise(0, Vectors.Norm(system.Solution[group.Index], layout.Variables)), 0, 1));
                return team.Maxima[0];
            }

            double first = SolveAndMeasure();
            solver.Copy(sum, system.Solution, layout.Variables);
            for (double last = first, size; last > 1e-11 * first; last = size)
            {
                solver.Clear();
                for (int g = 0; g < team.Groups; g++)
                for (int i = 0; i < shares.Length; i++)
                    system.RightSide[g][i] = T.Broadcast(Shift * shares[i]) * system.Solution[g][i];
                if (!((size = SolveAndMeasure()) < 0.9 * last))
                    break;
                solver.Add(sum, 1, system.Solution, layout.Variables);
            }

            return sum;
        }

        private double Size()
        {
            var spec = optimum.Trajectories.Spec;
            double largest = Enumerable.Range(0, spec.Scenarios.Count).Max(scenario => Math.Abs(spec.Scenarios.Value(scenario, slot)));
            return spec.Layout.Point.Contains(slot) ? optimum.Scales.Values[slot]
                : largest > 0 ? largest
                : Scales.Round(Math.Abs(spec.Model.Quantities[slot].Nominal));
        }
    }
}
