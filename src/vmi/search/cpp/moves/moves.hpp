#pragma once

#include "moves/workshop.hpp"

namespace vmi {

// These edit the solution and leave the decision to the caller. One that returns false has
// given up half way, and must be rolled back.

// Removes the visits of a few customers, and gives each a new schedule.
bool reschedule(Workshop& shop);
// Removes a few visits, and makes up for them around the visits that remain.
bool resupply(Workshop& shop);
// Takes a few visits of one period off their trips, and puts them back where they fit best.
bool reroute(Workshop& shop);
// Gives a route another type of vehicle, or a trip another route.
bool changeFleet(Workshop& shop);
// Adds a stop that delivers nothing, where the way through it is shorter.
bool takeShortcut(Workshop& shop);
// Varies the setups of a plant. Returns the period around which it did.
int changeSetups(Workshop& shop);
// Has a customer that is short take goods from another that minds it less.
bool shareScarceGoods(Workshop& shop);

// Changes the setups, and then lets customers adapt to them.
bool moveRunWithDeliveries(Workshop& shop);

// Gives the customers in `shop.customers` new schedules around a period.
bool rescheduleChosen(Workshop& shop, int period, Bias bias);
// While a depot overflows, sends its goods to whoever takes them cheapest, of `shop.customers`
// and a few others.
void relieveDepots(Workshop& shop);
// Replaces all visits of one customer.
void rescheduleWhole(Workshop& shop, int customer, const Bias& bias);
// Up to `length` consecutive stops of a trip, among them the visit.
std::span<const Node> stringAround(Workshop& shop, int visit, int length);
// Chooses visits near a first one, in its period, into `shop.visits`.
void chooseVisits(Workshop& shop, int first, int most);
// Moves units between the visits of a customer, to clear the overloads that the move in hand
// has made and to use the room that it has freed. It gives up on a hopeless move.
bool shiftQuantities(Workshop& shop);

// Tries reversing part of a trip, or swapping the ends of two, and decides at once.
void tryExchange(Workshop& shop, double heat);

}  // namespace vmi
