using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Nlp.Kkt;

internal sealed unsafe partial class KktSystem<T>
{
    /// <summary>Keeps the step of the balanced variables balanced.</summary>
    /// <remarks>
    /// With the blocks K eliminated, the step z of the shared variables and the multipliers m of the balances A'x = 0 solve
    /// <code>
    ///   [ S    C ] [ z ]   [  r ]
    ///   [ C'  -Y ] [ m ] = [ -q ]
    /// </code>
    /// where C is what A leaves on the shared variables, Y = A' K^-1 A, and q is A' K^-1 times the right side. So S + C Y^-1 C' takes the
    /// place of the Schur complement, and has the inertia of the whole system.
    /// </remarks>
    private sealed class BalanceBorder
    {
        private readonly KktSystem<T> system;
        private readonly Balances<T> balances;
        private readonly int count;
        private readonly int shared;
        private readonly Slabs<T> scratch;

        /// <summary>Y, C, and C Y^-1. The last two have a row for each shared variable.</summary>
        private readonly Front<Lanes1> yielding;
        private readonly double* couplings;
        private readonly double* solved;
        private readonly double* multipliers;
        private readonly Pass<T> respond;
        private readonly Pass<T> solveAlone;
        private readonly Pass<T> solveBalanced;
        private int column;

        public BalanceBorder(KktSystem<T> system, Balances<T> balances, Arena arena)
        {
            this.system = system;
            this.balances = balances;
            count = balances.Variables.Length;
            shared = system.layout.Shared;
            scratch = arena.Scratch<T>(system.team.Workers, 2 * system.length);
            yielding = new(arena.Allocate<Lanes1>((long)count * count), count, count, 0);
            couplings = arena.Allocate<double>((long)shared * count);
            solved = arena.Allocate<double>((long)shared * count);
            multipliers = arena.Allocate<double>(count);
            respond = Respond;
            solveAlone = SolveAlone;
            solveBalanced = SolveBalanced;
            system.team.Reserve(shared + count);
        }

        /// <summary>Adds C Y^-1 C' to the upper triangle of the Schur complement. Returns whether Y is positive definite.</summary>
        public bool AddTo(Matrix<Lanes1> complement)
        {
            var team = system.team;
            for (column = 0; column < count; column++)
            {
                team.Run(respond, shared + count);
                for (int i = 0; i < shared; i++)
                    solved[i * count + column] = couplings[i * count + column] = team.Sums[i];
                team.Sums[shared..].CopyTo(new Span<double>(yielding.Rows[column], count));
            }

            if (!Lanes1.All(yielding.Factor(default, (Lanes1*)multipliers)))
                return false;
            for (int i = 0; i < shared; i++)
            {
                Divide(solved + i * count);
                for (int j = i; j < shared; j++)
                    ((double*)complement[i])[j] += Dot(solved + i * count, couplings + j * count);
            }

            return true;
        }

        /// <summary>Solves for the right side, or for the residual of a refinement.</summary>
        public void Solve()
        {
            var team = system.team;
            double* step = system.schur.Step;
            team.Run(solveAlone, shared + count);
            system.repose = null;
            team.Sums[shared..].CopyTo(new Span<double>(multipliers, count));
            for (int i = 0; i < shared; i++)
                step[i] = team.Sums[i] - Dot(solved + i * count, multipliers);
            system.schur.Solve(Tuning.Kkt.WantedResidual);
            Divide(multipliers);
            for (int i = 0; i < shared; i++)
            for (int j = 0; j < count; j++)
                multipliers[j] += solved[i * count + j] * step[i];
            team.Run(solveBalanced);

            // Rounding must not add up over the steps. Refinement makes up for what this takes away.
            balances.Project(system.Steps);
        }

        private void Divide(double* vector)
        {
            yielding.Eliminate((Lanes1*)vector, null);
            yielding.Substitute((Lanes1*)vector, null);
        }

        private double Dot(double* left, double* right) => Lanes1.Sum(Vectors.Dot(default, (Lanes1*)left, (Lanes1*)right, count));

        [MethodImpl(Jit.Hot)]
        private void Respond(in Group<T> group)
        {
            T* side = scratch[group.Worker];
            Vectors.Clear(side, system.length);
            side[balances.Variables[column]] = balances.WeightsOf(group.Index);
            SolveAlone(group, side, side + system.length);
        }

        [MethodImpl(Jit.Hot)]
        private void SolveAlone(in Group<T> group)
        {
            system.repose?.Invoke(group);
            SolveAlone(group, system.Sides[group.Index], system.Steps[group.Index]);
        }

        /// <summary>Solves a block with no step of the shared variables. Sums what is left on those, and then A' step.</summary>
        [MethodImpl(Jit.Hot)]
        private void SolveAlone(in Group<T> group, T* side, T* step)
        {
            system.EliminateBlock(group, side, step);
            for (int i = 0; i < shared; i++)
                group.Add(i, step[system.layout.FirstShared + i]);
            Vectors.Clear(step + system.layout.FirstShared, shared);
            system.SubstituteBlock(group, side, step);
            for (int j = 0; j < count; j++)
                group.Add(shared + j, balances.WeightsOf(group.Index) * step[balances.Variables[j]]);
        }

        /// <summary>The multipliers go to the right side and stay there, so that its residual counts them.</summary>
        [MethodImpl(Jit.Hot)]
        private void SolveBalanced(in Group<T> group)
        {
            T* side = system.Sides[group.Index],
                step = system.Steps[group.Index];
            for (int j = 0; j < count; j++)
            {
                T force = T.Broadcast(multipliers[j]) * balances.WeightsOf(group.Index);
                side[balances.Variables[j]] -= force;
                if (system.refining)
                    system.RightSide[group.Index][balances.Variables[j]] -= force;
            }

            system.EliminateBlock(group, side, step);
            system.CompleteStep(group);
        }
    }
}
