using ModelDsl.Nlp.Kkt;
using ModelDsl.Nlp.Kkt.Sweeps;
using ModelDsl.Numerics;
using ModelDsl.Tests.Transcription;
using Point = ModelDsl.Tests.Transcription.ProgramPoint<ModelDsl.Numerics.Lanes1>;

namespace ModelDsl.Tests.Optimization;

/// <summary>
/// The counts choose one plan of sweeps, which <see cref="KktConformanceTests"/> checks. Here each plan meets the dense stages, in a
/// single lane.
/// </summary>
public unsafe class SweepTests
{
    public static IEnumerable<object[]> Plans =>
        from program in Programs.All
        where program[1] is "collocation1"
        from isElastic in (bool[])[false, true]
        from keepsCostToGo in (bool[])[false, true]
        select new[] { program[0], isElastic, keepsCostToGo };

    [Theory]
    [MemberData(nameof(Plans))]
    public void TheComplementAndTheMeanBlockAgreeWithDenseStages(string problem, bool isElastic, bool keepsCostToGo)
    {
        using var point = new Point(problem, "collocation1");
        var (layout, team, arena) = (point.Layout, point.Team, point.Arena);
        double[] shares = InertiaCorrection.Shares(layout, isElastic);
        var (diagonal, weights) = (point.Slabs(layout.Variables), point.Slabs(layout.OuterRows));
        point.Fill(diagonal, layout.Variables, (_, i) => 150 + 100 * Point.Noise(1, i));
        point.Fill(weights, layout.OuterRows, (_, i) => 2 + Point.Noise(2, i));

        // Every scenario has the first one's block, so that is their mean too.
        var block = new Block<Lanes1>
        {
            Jacobian = point.Jacobian[0],
            Hessian = point.Hessian[0],
            Diagonal = diagonal[0],
            RowWeights = weights[0],
        };
        double[] ComplementOf(BlockFactors<Lanes1> factors)
        {
            team.Run(
                (in group) =>
                {
                    factors.Prepare(group, block);
                    Assert.True(Lanes1.All(factors.Factor(group, block, new(0.5))));
                    factors.AddSchur(group);
                },
                Nlp.Stage.Triangle(layout.Shared)
            );
            return team.Sums.ToArray();
        }

        var swept = new SweepFactors<Lanes1>(new(layout, layout.OwnBorder, isElastic, keepsCostToGo), shares, team, arena);
        double[] dense = ComplementOf(new StageFactors<Lanes1>(layout, isElastic, shares, team, arena));
        Assert.All(dense.Zip(ComplementOf(swept)), pair => Assert.Equal(pair.First, pair.Second, 1e-11 * dense.Max()));

        var mean = new SweptMean<Lanes1>(new(layout, layout.Border, isElastic, keepsCostToGo), swept, shares, team, arena);
        mean.Average(dualRegularization: 0);
        Assert.True(mean.Factor(regularization: 0));
        double[] side = [.. Enumerable.Range(0, layout.Shared).Select(i => Point.Noise(3, i))];
        double* solution = arena.Allocate<double>(layout.Shared);
        mean.Solve(arena.Copy<double>(side), solution);
        team.Run((in group) => swept.AddProduct(group, solution), layout.Shared);
        for (int i = 0; i < side.Length; i++)
            Assert.Equal(side[i], team.Sums[i] / team.Scenarios, 1e-10);
    }

    /// <summary>Each stage multiplies the state by 1.1, by 3 or by 1e3. The last is too much for a tail that four stages share.</summary>
    [Theory]
    [InlineData(1.1)]
    [InlineData(3)]
    [InlineData(1e3)]
    public void AnUnstablePlantHasTheStepOfDenseStages(double growth)
    {
        // An implicit Euler step of length 1 divides by 1 - rate.
        var problem = Problem.For(new Runaway { X = 0, Rate = 1 - 1 / growth }).Horizon(40, 40).Minimize(Runaway.Vars.Cost.Integral);
        using var point = new Point(problem.Resolve(), "collocation1");
        var (layout, team, arena) = (point.Layout, point.Team, point.Arena);
        double[] shares = InertiaCorrection.Shares(layout, isElastic: false);
        var block = new Block<Lanes1>
        {
            Jacobian = point.Jacobian[0],
            Hessian = point.Hessian[0],
            Diagonal = point.Slabs(layout.Variables)[0],
        };
        double[] StepOf(BlockFactors<Lanes1> factors)
        {
            Slabs<Lanes1> a = point.Slabs(layout.Variables), dx = point.Slabs(layout.Variables), b = point.Slabs(layout.Rows);
            Slabs<Lanes1> reduced = point.Slabs(layout.Rows), dy = point.Slabs(layout.Rows);
            point.Fill(a, layout.Variables, Point.Noise);
            point.Fill(dx, layout.Variables, Point.Noise);
            team.Run(
                (in group) =>
                {
                    factors.Prepare(group, block);
                    Assert.True(Lanes1.All(factors.Factor(group, block, default)));
                    factors.Eliminate(group, block, reduced[0], dx[0], dy[0]);
                    factors.Substitute(group, block, a[0], b[0], reduced[0], dx[0], dy[0]);
                }
            );
            return new Span<double>(dx[0], layout.FirstCondensed).ToArray();
        }

        double[] dense = StepOf(new StageFactors<Lanes1>(layout, elastic: false, shares, team, arena));
        double[] swept = StepOf(new SweepFactors<Lanes1>(new(layout, 0, isElastic: false, keepsCostToGo: false), shares, team, arena));
        Assert.All(dense.Zip(swept), pair => Assert.Equal(pair.First, pair.Second, 1e-8));
    }
}
